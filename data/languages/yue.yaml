name: Cantonese
aliases: zh-HK zh-MO zh-yue 粵語
source: rules, ToJyutping

scripts: Han
segment: cantonese
guess: [english_ipa, {rules: jyutping.g2p}]
numbers: yue
say_as: {"%": "百分之{}", ".": 點, ":": "點|點{}分", "$": 蚊|元, "¥": 元, "℃": 度}
