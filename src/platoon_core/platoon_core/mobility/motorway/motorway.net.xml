<?xml version="1.0" encoding="UTF-8"?>
<!-- One straight lane of 40,000 km: over two weeks of driving. -->
<net version="1.20">
    <location netOffset="0,0" convBoundary="0,0,40000000,0" origBoundary="0,0,40000000,0" projParameter="!"/>
    <edge id="motorway" from="start" to="end">
        <lane id="motorway_0" index="0" speed="36.11" length="40000000" shape="0,0 40000000,0"/>
    </edge>
    <junction id="start" type="dead_end" x="0" y="0" incLanes="" intLanes=""/>
    <junction id="end" type="dead_end" x="40000000" y="0" incLanes="motorway_0" intLanes=""/>
</net>
