# Most of the build goes on parsing the same C++ headers once for each message. Compile each of
# these libraries as one file instead. The generated sources of the others clash when joined.
cmake_language(DEFER CALL set_target_properties
  ${PROJECT_NAME}__rosidl_typesupport_cpp
  ${PROJECT_NAME}__rosidl_typesupport_fastrtps_c
  ${PROJECT_NAME}__rosidl_typesupport_fastrtps_cpp
  PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
)
