from setuptools import find_packages, setup

setup(
    name="platoon_examples",
    version="0.1.0",
    packages=find_packages(),
    package_data={"": ["*.yaml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/platoon_examples"]),
        ("share/platoon_examples", ["package.xml", "platoon_examples/stream/stream.yaml"]),
    ],
    entry_points={
        "console_scripts": [
            f"{name} = platoon_examples.stream.{name}:main"
            for name in ("camera", "detector", "listener")
        ]
    },
)
