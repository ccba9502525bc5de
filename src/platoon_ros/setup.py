from setuptools import find_packages, setup

setup(
    name="platoon_ros",
    version="0.1.0",
    packages=find_packages(),
    package_data={"": ["*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/platoon_ros"]),
        ("share/platoon_ros", ["package.xml"]),
    ],
)
