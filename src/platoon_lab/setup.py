from setuptools import find_packages, setup

setup(
    name="platoon_lab",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    package_data={"": ["*.jinja"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/platoon_lab"]),
        ("share/platoon_lab", ["package.xml"]),
    ],
)
