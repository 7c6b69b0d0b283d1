<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>cfosr_plant</name>
  <version>0.2.0</version>
  <description>Services for a running coal sorting line: the PLC link, the live page, the recorder, shift reports and calibration.</description>
  <maintainer email="maintainers@example.org">CFoSR maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>cfosr_allocator</exec_depend>
  <exec_depend>cfosr_interfaces</exec_depend>
  <exec_depend>cfosr_records</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>python3-jinja2</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <!-- bloom takes no pip key, so setup.cfg declares the Modbus library. -->

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>tf2_msgs</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
