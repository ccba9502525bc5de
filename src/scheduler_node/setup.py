from setuptools import find_packages, setup

setup(
    name="scheduler_node",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/scheduler_node"]),
        ("share/scheduler_node", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["scheduler = scheduler_node.__main__:main"]},
)
