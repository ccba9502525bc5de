from setuptools import find_packages, setup

NODES = {
    "stream": ("camera", "detector", "listener"),
    "gazebo": ("bridge", "controller", "referee"),
}
SHARED = ("stream/stream.yaml", "gazebo/gazebo.yaml", "gazebo/world.sdf", "gazebo/bridge.yaml")

setup(
    name="platoon_examples",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    package_data={"": ["*.yaml", "*.sdf"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/platoon_examples"]),
        ("share/platoon_examples", ["package.xml", *(f"platoon_examples/{f}" for f in SHARED)]),
    ],
    entry_points={
        "console_scripts": [
            f"{name} = platoon_examples.{example}.{name}:main"
            for example, names in NODES.items()
            for name in names
        ]
    },
)
