from setuptools import find_packages, setup

setup(
    name="vehicle_node",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/vehicle_node"]),
        ("share/vehicle_node", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["vehicle = vehicle_node.__main__:main"]},
)
