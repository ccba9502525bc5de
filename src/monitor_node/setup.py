from setuptools import find_packages, setup

setup(
    name="monitor_node",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/monitor_node"]),
        ("share/monitor_node", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["monitor = monitor_node.__main__:main"]},
)
