<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>cfosr_sim</name>
  <version>0.2.0</version>
  <description>Simulation of a coal sorting line: synthetic flows, the belt, the arms and studies.</description>
  <maintainer email="maintainers@example.org">CFoSR maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>cfosr_allocator</exec_depend>
  <exec_depend>cfosr_arms</exec_depend>
  <exec_depend>cfosr_interfaces</exec_depend>
  <!-- Only for `ros2 run cfosr_sim recorder`. -->
  <exec_depend>cfosr_plant</exec_depend>
  <exec_depend>cfosr_records</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>python3-joblib</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-rich</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
