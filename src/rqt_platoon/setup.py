from setuptools import find_packages, setup

setup(
    name="rqt_platoon",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/rqt_platoon"]),
        ("share/rqt_platoon", ["package.xml", "plugin.xml"]),
    ],
)
