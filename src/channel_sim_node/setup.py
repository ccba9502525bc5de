from setuptools import find_packages, setup

setup(
    name="channel_sim_node",
    version="0.2.0",
    packages=find_packages(),
    extras_require={"test": ["pytest"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/channel_sim_node"]),
        ("share/channel_sim_node", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["channel = channel_sim_node.__main__:main"]},
)
