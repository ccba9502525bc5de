from setuptools import find_packages, setup

setup(
    name="mobility_node",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/mobility_node"]),
        ("share/mobility_node", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["mobility = mobility_node.__main__:main"]},
)
