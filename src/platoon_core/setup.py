from setuptools import find_packages, setup

setup(
    name="platoon_core",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    package_data={
        "platoon_core.mobility": ["motorway/*"],
        "platoon_core.mobility.gazebo": ["road.sdf.in", "models/platoon/*"],
        "platoon_core.settings": ["scenarios/*"],
    },
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/platoon_core"]),
        ("share/platoon_core", ["package.xml"]),
    ],
)
