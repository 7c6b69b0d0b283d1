<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>cfosr_bringup</name>
  <version>0.2.0</version>
  <description>Launch files, line files, viewer layouts and the cfosr command.</description>
  <maintainer email="maintainers@example.org">CFoSR maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>cfosr_allocator</exec_depend>
  <exec_depend>cfosr_arms</exec_depend>
  <exec_depend>cfosr_interfaces</exec_depend>
  <exec_depend>cfosr_plant</exec_depend>
  <exec_depend>cfosr_records</exec_depend>
  <exec_depend>cfosr_sim</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>python3-rich</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>ros2launch</exec_depend>

  <test_depend>control_msgs</test_depend>
  <test_depend>controller_manager_msgs</test_depend>
  <test_depend>geometry_msgs</test_depend>
  <test_depend>python3-numpy</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-scipy</test_depend>
  <test_depend>rclpy</test_depend>
  <test_depend>rosgraph_msgs</test_depend>
  <test_depend>sensor_msgs</test_depend>
  <test_depend>std_srvs</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
