<?xml version="1.0"?>
<!--
  An invented six-axis arm with a spherical wrist and two fingers, made of primitive shapes.

  The root is the belt frame. The arm stands beside the middle of its zone, on the side of its home.
  The link `tool` lies between the fingertips, and its z axis points away from the wrist.
  The launch files fill in the arguments from the line file. A URDF of yours may ignore them.
-->
<robot name="six_axis" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="home_y" default="-0.15"/>
  <xacro:arg name="zone_start" default="0.0"/>
  <xacro:arg name="zone_end" default="1.0"/>
  <xacro:arg name="belt_width" default="0.6"/>
  <xacro:arg name="finger_length" default="0.12"/>
  <xacro:arg name="mock_components" default="true"/>
  <xacro:arg name="hardware_plugin" default=""/>

  <xacro:property name="home_y" value="$(arg home_y)"/>
  <xacro:property name="zone_start" value="$(arg zone_start)"/>
  <xacro:property name="zone_end" value="$(arg zone_end)"/>
  <xacro:property name="belt_width" value="$(arg belt_width)"/>
  <xacro:property name="finger_length" value="$(arg finger_length)"/>

  <xacro:property name="side" value="${1 if home_y > belt_width / 2 else -1}"/>
  <xacro:property name="setback" value="0.75"/>  <!-- From the belt's edge to the first axis -->
  <xacro:property name="upper_arm" value="0.85"/>
  <xacro:property name="forearm" value="0.85"/>
  <xacro:property name="finger_open" value="0.2"/>  <!-- Half of the jaws' opening -->
  <xacro:property name="play" value="0.001"/>  <!-- Keeps the fingertips off the belt -->

  <material name="paint"><color rgba="0.9 0.55 0.1 1"/></material>

  <xacro:macro name="part" params="name at *shape">
    <link name="${name}">
      <visual>
        <origin xyz="${at}"/>
        <geometry><xacro:insert_block name="shape"/></geometry>
        <material name="paint"/>
      </visual>
      <collision>
        <origin xyz="${at}"/>
        <geometry><xacro:insert_block name="shape"/></geometry>
      </collision>
    </link>
  </xacro:macro>

  <xacro:macro name="axis" params="name parent child at about lower upper speed">
    <joint name="${name}" type="revolute">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <origin xyz="${at}"/>
      <axis xyz="${about}"/>
      <limit lower="${lower}" upper="${upper}" velocity="${speed}" effort="1000"/>
    </joint>
  </xacro:macro>

  <link name="belt"/>
  <xacro:part name="base" at="0 0 -0.25"><cylinder radius="0.18" length="1.0"/></xacro:part>
  <xacro:part name="turret" at="0 0 0.12"><box size="0.26 0.26 0.24"/></xacro:part>
  <xacro:part name="upper_arm" at="0 0 ${upper_arm / 2}"><box size="0.14 0.14 ${upper_arm}"/></xacro:part>
  <xacro:part name="elbow" at="0.1 0 0"><box size="0.36 0.16 0.16"/></xacro:part>
  <xacro:part name="forearm" at="${forearm / 2 - 0.15} 0 0"><box size="${forearm - 0.3} 0.1 0.1"/></xacro:part>
  <xacro:part name="wrist" at="0 0 0"><sphere radius="0.07"/></xacro:part>
  <xacro:part name="hand" at="0.03 0 0"><box size="0.06 ${2 * finger_open + 0.04} 0.08"/></xacro:part>
  <xacro:part name="left_finger" at="${(finger_length - play) / 2} 0.011 0">
    <box size="${finger_length - play} 0.02 0.05"/>
  </xacro:part>
  <xacro:part name="right_finger" at="${(finger_length - play) / 2} -0.011 0">
    <box size="${finger_length - play} 0.02 0.05"/>
  </xacro:part>
  <link name="tool"/>

  <joint name="mount" type="fixed">
    <parent link="belt"/>
    <child link="base"/>
    <origin xyz="${(zone_start + zone_end) / 2} ${belt_width / 2 + side * (belt_width / 2 + setback)} 0"
            rpy="0 0 ${-side * pi / 2}"/>
  </joint>
  <xacro:axis name="joint_1" parent="base" child="turret" at="0 0 0.25" about="0 0 1"
              lower="-2.9" upper="2.9" speed="3.0"/>
  <xacro:axis name="joint_2" parent="turret" child="upper_arm" at="0 0 0.2" about="0 1 0"
              lower="-1.0" upper="1.7" speed="3.0"/>
  <xacro:axis name="joint_3" parent="upper_arm" child="elbow" at="0 0 ${upper_arm}" about="0 1 0"
              lower="-1.3" upper="1.1" speed="3.5"/>
  <xacro:axis name="joint_4" parent="elbow" child="forearm" at="0.3 0 0" about="1 0 0"
              lower="-1.5" upper="1.5" speed="6.0"/>
  <xacro:axis name="joint_5" parent="forearm" child="wrist" at="${forearm - 0.3} 0 0" about="0 1 0"
              lower="-2.1" upper="2.1" speed="6.0"/>
  <xacro:axis name="joint_6" parent="wrist" child="hand" at="0.1 0 0" about="1 0 0"
              lower="${-2 * pi}" upper="${2 * pi}" speed="9.0"/>
  <joint name="tool_mount" type="fixed">
    <parent link="hand"/>
    <child link="tool"/>
    <origin xyz="${0.06 + finger_length} 0 0" rpy="0 ${pi / 2} 0"/>
  </joint>
  <joint name="finger" type="prismatic">
    <parent link="hand"/>
    <child link="left_finger"/>
    <origin xyz="0.06 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="${finger_open}" velocity="2.0" effort="500"/>
  </joint>
  <joint name="opposite_finger" type="prismatic">
    <parent link="hand"/>
    <child link="right_finger"/>
    <origin xyz="0.06 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="0" upper="${finger_open}" velocity="2.0" effort="500"/>
    <mimic joint="finger"/>
  </joint>

  <xacro:macro name="drive" params="joint start">
    <joint name="${joint}">
      <command_interface name="position"/>
      <state_interface name="position"><param name="initial_value">${start}</param></state_interface>
      <state_interface name="velocity"/>
    </joint>
  </xacro:macro>

  <ros2_control name="six_axis" type="system">
    <hardware>
      <xacro:if value="$(arg mock_components)">
        <plugin>mock_components/GenericSystem</plugin>
        <param name="calculate_dynamics">true</param>
      </xacro:if>
      <xacro:unless value="$(arg mock_components)">
        <plugin>$(arg hardware_plugin)</plugin>
      </xacro:unless>
    </hardware>
    <!-- The mock starts near home, with its elbow up. The driver keeps the posture that it finds. -->
    <xacro:drive joint="joint_1" start="-0.6"/>
    <xacro:drive joint="joint_2" start="-0.05"/>
    <xacro:drive joint="joint_3" start="0.7"/>
    <xacro:drive joint="joint_4" start="0.0"/>
    <xacro:drive joint="joint_5" start="0.92"/>
    <xacro:drive joint="joint_6" start="-2.15"/>
    <xacro:drive joint="finger" start="0.0"/>
  </ros2_control>
</robot>
