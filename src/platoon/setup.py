from glob import glob

from setuptools import find_packages, setup

setup(
    name="platoon",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    package_data={"platoon": ["platoon.perspective"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/platoon"]),
        ("bin", ["bin/platoon"]),
        ("share/platoon", ["package.xml"]),
        ("share/platoon/launch", glob("launch/*.launch.py")),
        ("share/platoon/scenarios", glob("scenarios/*.yaml")),
    ],
    entry_points={
        "console_scripts": [
            "platoon = platoon.__main__:main",
            "composed = platoon.composed:main",
            "resolve = platoon.launching.resolve:main",
            "open_rqt = platoon.open_rqt:main",
        ]
    },
)
