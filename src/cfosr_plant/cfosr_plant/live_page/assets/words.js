// The page's words, in English and Chinese. {} stands for a value. advice.yaml has the problems'.

const WORDS = {
  connecting: ["Connecting…", "正在连接…"],
  noLink: ["STALE DATA: no connection", "数据已过期：连接中断"],
  noLinkNote: [
    "Nothing new for {}. The page keeps trying. Check the line's computer and the network.",
    "已 {} 未更新，正在自动重连。请检查分拣线计算机和网络。",
  ],
  noData: ["STALE DATA: no word from the belt", "数据已过期：收不到皮带数据"],
  noDataNote: [
    "Nothing new for {}. Objects may be passing unseen. See the problems below.",
    "已 {} 未更新，异物可能正在通过而未被发现。请查看下方故障。",
  ],
  held: ["Belt held: waiting for acknowledgement", "皮带已请求停机：等待确认"],
  heldNote: [
    "Lock out the belt and the arms, remove the object, then acknowledge at the PLC.",
    "请先将皮带和机械臂停电闭锁，取出异物，再在 PLC 上确认。",
  ],
  alert: ["Alert: {} will not be picked", "报警：{}无法拣出"],
  alertPassed: ["Alert: {} has passed", "报警：{}已通过"],
  sorting: ["Sorting normally", "分拣正常"],
  slowed: ["Sorting, with the belt slowed", "分拣中，皮带已减速"],
  slowedFor: [
    "The arms need time for the {}. The belt speeds up again by itself.",
    "机械臂需要时间抓取{}，之后皮带会自动恢复速度。",
  ],
  stopped: ["Belt stopped", "皮带已停止"],
  since: ["Counts since {}", "自 {} 起统计"],

  pickedCount: ["Picked", "已拣出"],
  perMinute: ["{} a minute", "每分钟 {} 件"],
  missedCount: ["Missed", "漏拣"],
  ofObjects: ["of {} objects", "异物共 {} 件"],
  pickRate: ["Pick rate", "拣出率"],
  bySize: ["{} by size", "按大小加权 {}"],
  sundries: ["Sundries caught", "杂物拣出"],
  alertsRaised: ["alerts: {}", "报警 {} 次"],
  gangueMass: ["Gangue removed", "矸石拣出量"],
  perHour: ["{} t an hour", "每小时 {} t"],
  speed: ["Belt speed", "皮带速度"],
  nominal: ["nominal {} m/s", "额定 {} m/s"],
  requested: ["requested {} m/s", "请求 {} m/s"],
  stoppedFor: ["stopped for {}", "已停止 {}"],

  view: ["The belt from above, with its arms and objects", "皮带俯视图，含机械臂和异物"],
  camera: ["camera", "相机"],
  "stop line": ["stop line", "停机线"],
  gangue: ["gangue", "矸石"],
  bag: ["woven bag", "编织袋"],
  wire: ["wire", "铁丝"],
  wood: ["wood", "木块"],
  coal: ["coal", "煤块"],
  missed: ["missed", "漏拣"],
  failed: ["failed attempt", "抓取失败"],
  alerted: ["alert", "报警"],
  direction: ["The belt runs this way →", "皮带运行方向 →"],
  grip_failed: ["grip failed", "未抓住"],
  withdrawn: ["withdrawn", "已撤回"],

  idle: ["Ready", "待命"],
  busy: ["Picking", "抓取中"],
  fault: ["Fault", "故障"],
  silent: ["No signal", "无信号"],
  unheard: ["Starting", "启动中"],
  armCounts: ["{} picked · {} failed · {} busy", "拣出 {} · 失败 {} · 利用率 {}"],

  alerts: ["Open alerts: {}", "未确认报警：{}"],
  noAlerts: ["Every sundry so far was picked or acknowledged.", "目前的杂物均已拣出或已确认。"],
  alertAhead: ["{} at {} m, {} from the stop line", "{}位于 {} m 处，{}后到达停机线"],
  alertStanding: ["{} at {} m", "{}位于 {} m 处"],
  alertGone: ["{} has passed the stop line", "{}已越过停机线"],
  stopAndRemove: [
    "Stop and lock out the line, remove it, then acknowledge at the PLC.",
    "请停电闭锁，取出异物，再在 PLC 上确认。",
  ],
  checkDownstream: [
    "Check the chute and the next belt, then acknowledge at the PLC.",
    "请检查溜槽和下游皮带，再在 PLC 上确认。",
  ],
  "no arm can reach it": ["no arm can reach it", "已超出机械臂的工作范围"],
  "no arm is going for it": ["no arm is going for it", "没有机械臂可以抓取"],
  "its neighbours leave no room for the fingers": [
    "its neighbours leave no room for the fingers",
    "周围物料过近，夹爪没有下爪空间",
  ],
  "it fits no arm's jaws or chutes": [
    "it fits no arm's jaws or chutes",
    "超出夹爪开度，或没有可投放的溜槽",
  ],
  more: ["and {} more", "另有 {} 条"],
  problems: ["Problems: {}", "故障与警告：{}"],
  noProblems: ["Every part of the line reports that it is well.", "各部分均报告正常。"],
  seconds: ["{} s", "{} 秒"],
  minutes: ["{} min", "{} 分钟"],
};

// `?lang=zh` or `?lang=en` chooses; otherwise the browser's language does.
const LANGUAGE = (
  new URLSearchParams(location.search).get("lang") ?? navigator.language
).toLowerCase().startsWith("zh") ? "zh" : "en";

/** Return a key's words in the page's language. An unknown key, such as a new reason, stands. */
function say(key, ...values) {
  const words = WORDS[key]?.[LANGUAGE === "zh" ? 1 : 0];
  return words === undefined ? key : words.replace(/\{\}/g, () => values.shift());
}

function sayDuration(seconds) {
  const whole = Math.round(seconds);
  return whole < 120 ? say("seconds", whole) : say("minutes", Math.floor(whole / 60));
}
