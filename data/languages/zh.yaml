name: Mandarin
aliases: cmn zho chi Chinese Mandarin-Chinese zh-cmn 中文 普通话
source: rules, pypinyin

scripts: Han
segment: mandarin
guess: [english_ipa, {rules: pinyin.g2p}]
numbers: zh
# Other readings of characters that stand as words.
say_as: {
  "%": "百分之{}", ".": 点, ":": "点|点{}分", "¥": 元|块, "$": 美元, "€": 欧元, "£": 英镑,
  "℃": 度|摄氏度, km: 公里, kg: 公斤|千克, cm: 厘米,
  地: de5, 得: de5|dei3, 了: le5|liao3, 着: zhe5|zhao2,
  长: chang2|zhang3, 行: xing2|hang2, 还: hai2|huan2, 重: zhong4|chong2, 谁: shei2,
  这: zhe4|zhei4, 那: na4|nei4, 〇: ling2
}
