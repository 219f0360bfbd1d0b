name: Thai
aliases: tha ไทย
source: rules, PyThaiNLP

scripts: Thai
segment: thai
guess: [thai, english_ipa]
numbers: th
say_as: {
  "%": เปอร์เซ็นต์, ".": จุด, ":": นาฬิกา|โมง, "฿": บาท,
  ก็: ก้อ, บริษัท: บอ.ริ.สัด, จริง: จิง, ประวัติ: ประ.หวัด
}
