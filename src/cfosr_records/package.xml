<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>cfosr_records</name>
  <version>0.2.0</version>
  <description>Flows, rosbags, counts, results and reports of a coal sorting line.</description>
  <maintainer email="maintainers@example.org">CFoSR maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>cfosr_allocator</exec_depend>
  <exec_depend>cfosr_arms</exec_depend>
  <exec_depend>cfosr_interfaces</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>python3-defusedxml</exec_depend>
  <exec_depend>python3-jinja2</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-openpyxl</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>
  <!-- bloom takes no pip key, so setup.cfg declares the libraries for rosbags. -->

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
