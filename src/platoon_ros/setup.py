from setuptools import find_packages, setup

setup(
    name="platoon_ros",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    package_data={"": ["*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/platoon_ros"]),
        ("share/platoon_ros", ["package.xml"]),
    ],
)
