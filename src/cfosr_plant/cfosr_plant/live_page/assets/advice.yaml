# What the live page says of an entry on /diagnostics. The first rule that fits is used.
#
# A rule fits if each of its patterns (regular expressions, in any case) is found in that part of
# the entry: `node`, `entry`, `message` or `level`. Each language gives a title and an action, in
# which {} is the arm's name or the entry's. Entries with one title are shown as one problem.

# 1. Nodes that have fallen silent.
- message: ^the node is not reporting
  node: ^allocator$
  en: [The allocator is not running, "Nothing is picked, and no alert is raised. Stop the belt if wire must not pass. If it is not back in a minute, restart the sorting software."]
  zh: [任务分配器未运行, 此时不会抓取，也不会报警。如不允许铁丝通过，请停止皮带。一分钟内未恢复，请重启分拣软件。]
- message: ^the node is not reporting
  en: ["The program {} is not running", "It is normally restarted within seconds. If it is not, restart the sorting software and call maintenance."]
  zh: ["程序 {} 未运行", 通常数秒内会自动重启。如未恢复，请重启分拣软件并通知维护人员。]

# 2. Arms.
- entry: '^arm '
  message: ~/home|not at home
  en: ["Arm {} is waiting to go home", "Make sure that nobody is near the arm. Then have its driver's service ~/home called."]
  zh: ["机械臂 {} 等待回待机位", 请确认机械臂附近无人，再调用其驱动程序的 ~/home 服务。]
- entry: '^arm '
  message: ^(going home|waiting for a standstill|looking for the way|opening the gripper|start-up)
  en: ["Arm {} is out of service", "It is recovering by itself; keep clear of it. If this takes over a minute or recurs, call maintenance."]
  zh: ["机械臂 {} 已退出运行", 正在自动恢复，请勿靠近。如超过一分钟或反复出现，请通知维护人员。]
- entry: '^arm '
  node: ^allocator$
  message: ^silent
  en: ["Arm {} sends no signal", "The other arms take its work. Check its power and network cable, and that its tool is clear of the coal."]
  zh: ["机械臂 {} 无信号", 其他机械臂已接替其任务。请检查其电源和网线，并确认夹爪不在煤流中。]
- entry: '^arm '
  level: error
  en: ["Arm {} is out of service", "If its tool is in the coal, stop the belt. Check its controller, emergency stop and air supply. The other arms take its work."]
  zh: ["机械臂 {} 已退出运行", 如夹爪仍在煤流中，请停止皮带。检查其控制器、急停和气源。其他机械臂已接替其任务。]
- entry: '^arm '
  message: grip_failed|gripper|slip
  en: ["Arm {} has lost a grip", "One failure needs no action. If it recurs, check the gripper's fingers and its air pressure."]
  zh: ["机械臂 {} 未抓住异物", 偶发无需处理。如反复出现，请检查夹爪手指和气压。]
- entry: '^arm '
  en: ["Arm {} has failed a pick", "The object is offered to the arms again. If this recurs, give maintenance the message below."]
  zh: ["机械臂 {} 抓取失败", 该异物会重新分配。如反复出现，请将下方信息告知维护人员。]

# 3. Belt control, and why the allocator assigns nothing.
- message: ignores the speed request
  en: [The belt ignores the speed request, "Wire may pass. Stop the belt if it must not. Check that the drive is under remote control, and the link to the PLC."]
  zh: [皮带未响应调速请求, 铁丝可能漏拣，如不允许通过请停止皮带。请确认驱动装置处于远程控制模式，并检查与 PLC 的通信。]
- entry: ^zones$
  en: [The arms' zones overlap, "Nothing in the sorting software keeps these arms from colliding. Have maintenance correct the line file or confirm the arms' own interlock."]
  zh: [机械臂分拣区重叠, 分拣软件不能防止这些机械臂相撞。请维护人员修改分拣线配置文件，或确认机械臂自身的互锁有效。]
- entry: ^coal$
  en: [The camera reports no coal, "The arms work more slowly, and their fingers may hit a lump. If there is coal on the belt, have maintenance set the detector to report it."]
  zh: [相机未报告煤块, 机械臂动作会变慢，夹爪可能碰到煤块。如皮带上有煤，请维护人员设置识别程序，使其同时报告煤块。]
- message: paused
  en: [Sorting is paused, "Objects pass unpicked. When the work on the line is finished, resume with the allocator's service ~/pause."]
  zh: [分拣已暂停, 异物不会被拣出。现场作业结束后，请通过任务分配器的 ~/pause 服务恢复。]
- &no_permit
  message: permit
  en: [The PLC gives no run permit, "Check the emergency stops, the guards and the run switch at the PLC, and the link to it."]
  zh: [PLC 未给出运行许可, 请检查急停、防护门、PLC 上的运行开关以及与 PLC 的通信。]
- {<<: *no_permit, message: '', entry: /permit$}
- message: uncaught|acknowledg
  en: [A sundry was not picked, "See the open alerts. Remove the object with the line locked out, then acknowledge at the PLC."]
  zh: [有杂物未被拣出, 请查看未确认报警。停电闭锁后取出异物，再在 PLC 上确认。]
- entry: ^belt may run$
  en: [The PLC is told to stop the belt, "The line cannot sort, for the reason below. The belt is released when that is put right."]
  zh: [已通知 PLC 停止皮带, 分拣线因下方原因无法工作。故障排除后将重新允许皮带运行。]
- message: ^the belt is stopped
  en: [The belt is stopped, "If nobody stopped it, check the drive. If it is in fact running, check the encoder's wheel and cable."]
  zh: [皮带已停止, 如非人为停机，请检查驱动装置。如皮带实际在运行，请检查编码器的测速轮和电缆。]
- message: ^the belt runs backwards
  en: [The belt runs backwards, "Nothing is picked. If it slips back, check the backstop. If it in fact runs forwards, have maintenance check the encoder's direction."]
  zh: [皮带反向运行, 此时不会抓取。如皮带倒滑，请检查逆止器。如皮带实际正向运行，请维护人员检查编码器方向。]
- message: ^the belt is changing speed
  en: [The belt is changing speed, "Picking resumes when the speed is steady. If it never is, check the drive and the encoder's wheel."]
  zh: [皮带正在变速, 速度稳定后会恢复抓取。如一直不稳定，请检查驱动装置和编码器测速轮。]
- entry: ^allocation$
  message: waiting to hear|jumped
  en: [The allocator is starting, "This takes a few seconds. If it recurs, call maintenance."]
  zh: [任务分配器正在启动, 需要几秒钟。如反复出现，请通知维护人员。]
- entry: ^allocation$
  message: ^not (active|configured)
  en: [The allocator is not switched on, "Nothing is picked. Ask maintenance to activate it, or restart the sorting software."]
  zh: [任务分配器未启用, 此时不会抓取。请维护人员启用该程序，或重启分拣软件。]

# 4. Inputs that are silent.
- &no_belt
  entry: /(belt|encoder|belt_speed)$
  message: ^silent
  en: [No signal from the belt's encoder, "Nothing is picked without it. Check the encoder, its cable and its power. Stop the belt if wire must not pass."]
  zh: [皮带编码器无信号, 没有该信号无法抓取。请检查编码器及其电缆和电源。如不允许铁丝通过，请停止皮带。]
- {<<: *no_belt, entry: '', message: no fresh belt state|^no reading}
- {<<: *no_belt, entry: '', node: ^belt$}
- &no_camera
  entry: /(objects|detections)$
  message: ^silent
  en: [No signal from the camera, "Objects pass unseen, with no alert. Check the camera, its cable and its computer. Stop the belt if wire must not pass."]
  zh: [相机无信号, 异物会未经识别而通过，且不会报警。请检查相机、电缆及其计算机。如不允许铁丝通过，请停止皮带。]
- {<<: *no_camera, entry: '', node: ^tracker$}
- entry: /(robot_states|joint_states)$
  message: ^silent
  en: [No signal from an arm's controller, "Check the controller's power and network cable, and that its program is running."]
  zh: [机械臂控制器无信号, 请检查控制器的电源、网线，并确认其程序正在运行。]
- entry: /assignments$
  message: ^silent
  en: [The arms get no orders, "The allocator is off or cannot be reached. Check the network, or restart the sorting software."]
  zh: [机械臂收不到任务, 任务分配器未启用或无法连接。请检查网络，或重启分拣软件。]

# 5. Key words, whoever uses them.
- message: \bclocks?\b|\bstamp
  en: [The computers' clocks disagree, "Ask maintenance to check the time synchronisation of the camera, the controllers and this computer."]
  zh: [各计算机时钟不一致, 请维护人员检查相机、控制器和本机的时间同步。]
- message: \bdisk\b|no space|budget
  en: [The recording's disk is full, "Sorting goes on. Move old recordings to another disk."]
  zh: [记录磁盘已满, 分拣不受影响。请将旧记录转移到其他磁盘。]
- message: overrun|overload
  en: [The computer is too slow, "Picks may be lost. Close other programs on the line's computer. If this recurs, call maintenance."]
  zh: [计算机处理过慢, 可能造成漏拣。请关闭分拣线计算机上的其他程序。如反复出现，请通知维护人员。]
- message: messages were lost
  en: [The network loses messages, "They are repeated, so sorting goes on. If this recurs, check the cables and the switch."]
  zh: [网络丢包, 消息会自动重发，分拣不受影响。如反复出现，请检查网线和交换机。]
- message: '`\w+`|\bQoS\b|parameter|line file|calibrat'
  en: [A setting looks wrong, "Picks may be missed. Give maintenance the message below, which names the setting."]
  zh: [参数设置可能有误, 可能造成漏拣。请将下方信息告知维护人员，其中指明了相关参数。]

# 6. The part of the line that reports.
- node: plc
  level: error
  en: [The link to the PLC has failed, "The PLC should stop the belt. Check that it is running, and its network cable. The link recovers by itself."]
  zh: [与 PLC 的通信故障, PLC 应会停止皮带。请确认 PLC 正在运行并检查网线。通信会自动恢复。]
- node: plc
  en: [The link to the PLC reports a problem, "Look at the PLC's panel. If this lasts, give maintenance the message below."]
  zh: [PLC 通信有异常, 请查看 PLC 操作面板。如持续存在，请将下方信息告知维护人员。]
- &encoder
  node: ^belt$
  en: [The belt's position is uncertain, "Picks may be missed. Check that the encoder's wheel is clean and grips the belt, and check its cable."]
  zh: [皮带位置不可靠, 可能造成漏拣。请检查编码器测速轮是否清洁、是否打滑，并检查其电缆。]
- {<<: *encoder, node: '', entry: /belt$|encoder}
- &camera
  node: ^tracker$|camera|detect
  en: [The camera's detections are unreliable, "Clean the lens, and check the lights and the camera's mount. If this lasts, give maintenance the message below."]
  zh: [相机识别不可靠, 请清洁镜头，检查照明和相机支架。如持续存在，请将下方信息告知维护人员。]
- {<<: *camera, node: '', entry: /(objects|detections)$|camera}
- node: recorder
  en: [The recording is incomplete, "Sorting goes on, but the shift report will have gaps. Check the disk, and give maintenance the message below."]
  zh: [记录不完整, 分拣不受影响，但班报会有缺失。请检查磁盘，并将下方信息告知维护人员。]
- node: ^monitor$
  en: [This page's counts may be incomplete, "Sorting is not affected. If this lasts, give maintenance the message below."]
  zh: [本页统计可能不完整, 分拣不受影响。如持续存在，请将下方信息告知维护人员。]
- entry: ^allocation$
  en: [The allocator reports a problem, "Watch whether the arms still pick. If they do not, stop the belt. Give maintenance the message below."]
  zh: [任务分配器有异常, 请观察机械臂是否仍在抓取，如已停止抓取请停止皮带。将下方信息告知维护人员。]

# 7. Anything else.
- level: error
  en: ["Fault in {}", "Watch whether the arms still pick. If they do not, stop the belt. Call maintenance, and read them the message below."]
  zh: ["{} 发生故障", 请观察机械臂是否仍在抓取，如已停止抓取请停止皮带。通知维护人员并告知下方信息。]
- en: ["Warning from {}", "If this lasts or recurs, give maintenance the message below."]
  zh: ["{} 发出警告", 如持续或反复出现，请将下方信息告知维护人员。]
