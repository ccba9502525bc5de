cmake_minimum_required(VERSION 3.20)
project(platoon_msgs)

find_package(ament_cmake REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(rosidl_default_generators REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  "msg/Blockage.msg"
  "msg/ChannelEstimate.msg"
  "msg/Chunk.msg"
  "msg/Command.msg"
  "msg/Controls.msg"
  "msg/Heartbeat.msg"
  "msg/Motion.msg"
  "msg/Outcome.msg"
  "msg/Overview.msg"
  "msg/Pieces.msg"
  "msg/Progress.msg"
  "msg/Request.msg"
  "msg/TimeBase.msg"
  "msg/RunStatus.msg"
  "msg/Serving.msg"
  "msg/SlotRecord.msg"
  "msg/StreamCounts.msg"
  "msg/StreamFigures.msg"
  "msg/Streams.msg"
  "msg/Task.msg"
  "msg/TaskDone.msg"
  "msg/Telemetry.msg"
  "msg/VehicleState.msg"
  "msg/WithPieces.msg"
  "srv/CountCalls.srv"
  DEPENDENCIES builtin_interfaces
)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(round_trips test)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
