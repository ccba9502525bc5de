<?xml version="1.0" encoding="UTF-8"?>
<!-- The cars themselves are added by sumo/motorway.py, since their number is a setting. -->
<routes>
    <vType id="cacc" carFollowModel="CACC" tau="0.8" length="5" minGap="2" speedDev="0"/>
    <route id="motorway" edges="motorway"/>
</routes>
