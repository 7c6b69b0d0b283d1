cmake_minimum_required(VERSION 3.16)
project(cfosr_interfaces)

find_package(ament_cmake REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Assignment.msg
  msg/AssignmentArray.msg
  msg/BeltRequest.msg
  msg/BeltState.msg
  msg/Body.msg
  msg/Detection.msg
  msg/DetectionArray.msg
  msg/EnvironmentState.msg
  msg/ForeignObject.msg
  msg/ForeignObjectArray.msg
  msg/Grip.msg
  msg/Metrics.msg
  msg/PickReport.msg
  msg/Place.msg
  msg/RobotState.msg
  msg/RobotStateArray.msg
  msg/SundryAlert.msg
  srv/OpenTo.srv
  DEPENDENCIES builtin_interfaces std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
