<?xml version="1.0"?>
<!--
  One arm of the paper's platform as a Cartesian gantry. The defaults are Robot I of Table 9.

  The root is the belt frame. Joints x, y, z and yaw are 0 at home with the tool up, and the link
  `tool` touches the belt's surface at z = -lift. The paper gives no shapes, so these are schematic.
-->
<robot name="gantry" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="home_x" default="0.0"/>
  <xacro:arg name="home_y" default="0.0"/>
  <xacro:arg name="zone_start" default="0.0"/>
  <xacro:arg name="zone_end" default="2.0"/>
  <xacro:arg name="belt_width" default="0.8"/>
  <xacro:arg name="lift" default="0.1"/>
  <xacro:arg name="max_speed" default="2.0"/>
  <xacro:arg name="max_accel" default="6.0"/>
  <xacro:arg name="max_turn_rate" default="7.0"/>
  <xacro:arg name="mock_components" default="true"/>
  <xacro:arg name="hardware_plugin" default=""/>

  <xacro:property name="home_x" value="$(arg home_x)"/>
  <xacro:property name="home_y" value="$(arg home_y)"/>
  <xacro:property name="zone_start" value="$(arg zone_start)"/>
  <xacro:property name="zone_end" value="$(arg zone_end)"/>
  <xacro:property name="belt_width" value="$(arg belt_width)"/>
  <xacro:property name="lift" value="$(arg lift)"/>
  <xacro:property name="spare" value="0.01"/>

  <!-- Each axis may have limits of its own. -->
  <xacro:arg name="x_speed" default="$(arg max_speed)"/>
  <xacro:arg name="x_accel" default="$(arg max_accel)"/>
  <xacro:arg name="y_speed" default="$(arg max_speed)"/>
  <xacro:arg name="z_speed" default="$(arg max_speed)"/>
  <xacro:property name="x_speed" value="$(arg x_speed)"/>
  <xacro:property name="x_accel" value="$(arg x_accel)"/>

  <!-- How far the tool goes in the belt frame. By default it crosses the belt, and has a run-up
       past each end of the zone to the fastest belt that it can follow. -->
  <xacro:property name="run_up" value="${x_speed * x_speed / (2 * x_accel)}"/>
  <xacro:arg name="rail_start" default="${min(zone_start - run_up, home_x) - spare}"/>
  <xacro:arg name="rail_end" default="${max(zone_end + run_up, home_x) + spare}"/>
  <xacro:arg name="reach_from_y" default="0.0"/>
  <xacro:arg name="reach_to_y" default="${belt_width}"/>
  <xacro:property name="rail_start" value="$(arg rail_start)"/>
  <xacro:property name="rail_end" value="$(arg rail_end)"/>
  <xacro:property name="reach_from_y" value="$(arg reach_from_y)"/>
  <xacro:property name="reach_to_y" value="$(arg reach_to_y)"/>
  <xacro:property name="x_low" value="${rail_start - home_x}"/>
  <xacro:property name="x_high" value="${rail_end - home_x}"/>
  <xacro:property name="y_low" value="${min(reach_from_y - home_y, 0) - spare}"/>
  <xacro:property name="y_high" value="${max(reach_to_y - home_y, 0) + spare}"/>

  <!-- The jaws. The joint `finger` is half of their gap. -->
  <xacro:arg name="opening" default="0.32"/>
  <xacro:arg name="finger_thickness" default="0.02"/>
  <xacro:arg name="finger_width" default="0.08"/>
  <xacro:arg name="finger_length" default="0.16"/>
  <xacro:property name="opening" value="$(arg opening)"/>
  <xacro:property name="thickness" value="$(arg finger_thickness)"/>
  <xacro:property name="finger_width" value="$(arg finger_width)"/>
  <xacro:property name="finger_length" value="$(arg finger_length)"/>
  <xacro:property name="play" value="0.001"/>  <!-- Keeps a finger off the belt, and off the other -->
  <xacro:property name="palm_top" value="${finger_length + 0.04}"/>
  <xacro:property name="height" value="${palm_top + max(lift + 0.2, 0.7)}"/>

  <material name="steel"><color rgba="0.55 0.58 0.62 1"/></material>

  <xacro:macro name="box_link" params="name size at:='0 0 0'">
    <link name="${name}">
      <visual>
        <origin xyz="${at}"/>
        <geometry><box size="${size}"/></geometry>
        <material name="steel"/>
      </visual>
      <collision>
        <origin xyz="${at}"/>
        <geometry><box size="${size}"/></geometry>
      </collision>
    </link>
  </xacro:macro>

  <xacro:macro name="slide" params="name parent child axis lower upper speed">
    <joint name="${name}" type="prismatic">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <axis xyz="${axis}"/>
      <limit lower="${lower}" upper="${upper}" velocity="${speed}" effort="2000"/>
    </joint>
  </xacro:macro>

  <link name="belt"/>
  <xacro:box_link name="rail" size="${x_high - x_low} 0.08 0.08"
                  at="${(x_low + x_high) / 2} ${y_low - 0.2} ${height}"/>
  <xacro:box_link name="bridge" size="0.08 ${y_high - y_low + 0.2} 0.08"
                  at="0 ${(y_low + y_high - 0.2) / 2} ${height}"/>
  <xacro:box_link name="carriage" size="0.16 0.16 0.16" at="0 0 ${height}"/>
  <xacro:box_link name="column" size="0.06 0.06 ${height - palm_top + lift}"
                  at="0 0 ${(height + palm_top + lift) / 2}"/>
  <xacro:box_link name="tool" size="${finger_width} ${opening + 2 * thickness} 0.04"
                  at="0 0 ${palm_top - 0.02}"/>
  <xacro:box_link name="left_finger" size="${finger_width} ${thickness} ${finger_length - play}"
                  at="0 ${thickness / 2 + play} ${(finger_length + play) / 2}"/>
  <xacro:box_link name="right_finger" size="${finger_width} ${thickness} ${finger_length - play}"
                  at="0 ${-thickness / 2 - play} ${(finger_length + play) / 2}"/>

  <joint name="mount" type="fixed">
    <parent link="belt"/>
    <child link="rail"/>
    <origin xyz="${home_x} ${home_y} ${lift}"/>
  </joint>
  <xacro:slide name="x" parent="rail" child="bridge" axis="1 0 0"
               lower="${x_low}" upper="${x_high}" speed="${x_speed}"/>
  <xacro:slide name="y" parent="bridge" child="carriage" axis="0 1 0"
               lower="${y_low}" upper="${y_high}" speed="$(arg y_speed)"/>
  <xacro:slide name="z" parent="carriage" child="column" axis="0 0 1"
               lower="${-lift - spare}" upper="${spare}" speed="$(arg z_speed)"/>
  <joint name="yaw" type="revolute">
    <parent link="column"/>
    <child link="tool"/>
    <axis xyz="0 0 1"/>
    <limit lower="${-2 * pi}" upper="${2 * pi}" velocity="$(arg max_turn_rate)" effort="100"/>
  </joint>
  <xacro:slide name="finger" parent="tool" child="left_finger" axis="0 1 0"
               lower="0" upper="${opening / 2}" speed="$(arg max_speed)"/>
  <joint name="opposite_finger" type="prismatic">
    <parent link="tool"/>
    <child link="right_finger"/>
    <axis xyz="0 -1 0"/>
    <limit lower="0" upper="${opening / 2}" velocity="$(arg max_speed)" effort="2000"/>
    <mimic joint="finger"/>
  </joint>

  <xacro:macro name="drive" params="joint">
    <joint name="${joint}">
      <command_interface name="position"/>
      <state_interface name="position"><param name="initial_value">0.0</param></state_interface>
      <state_interface name="velocity"/>
    </joint>
  </xacro:macro>

  <ros2_control name="gantry" type="system">
    <hardware>
      <xacro:if value="$(arg mock_components)">
        <plugin>mock_components/GenericSystem</plugin>
        <param name="calculate_dynamics">true</param>
      </xacro:if>
      <xacro:unless value="$(arg mock_components)">
        <plugin>$(arg hardware_plugin)</plugin>
      </xacro:unless>
    </hardware>
    <xacro:drive joint="x"/>
    <xacro:drive joint="y"/>
    <xacro:drive joint="z"/>
    <xacro:drive joint="yaw"/>
    <xacro:drive joint="finger"/>
  </ros2_control>
</robot>
