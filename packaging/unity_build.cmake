# Reading the same C++ headers for each message is most of the work, so these libraries are compiled
# as one file each. The others are cheap, or have files that clash.
cmake_language(DEFER CALL set_target_properties
  platoon_msgs__rosidl_typesupport_cpp
  platoon_msgs__rosidl_typesupport_fastrtps_c
  platoon_msgs__rosidl_typesupport_fastrtps_cpp
  PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
