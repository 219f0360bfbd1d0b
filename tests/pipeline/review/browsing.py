"""What a user does on the review page."""


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.text_content("#status")


def saved(page, key="s"):
    with page.expect_download() as download:
        page.keyboard.press(key)
    return download.value.path()


def drag(page, start, end):
    box = page.locator("#canvas").bounding_box()
    left, right = page.evaluate("times => times.map(time => drawing.x(time))", [start, end])
    page.mouse.move(box["x"] + left, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + right, box["y"] + 200, steps=2)
    page.mouse.up()


def click(page, time, tier=None, count=1):
    """In the tier of this number, or else in the sound."""
    box = page.locator("#canvas").bounding_box()
    x, y = page.evaluate(
        "([time, tier]) => [drawing.x(time), (drawing.tops[tier] ?? 100) + 10]", [time, tier]
    )
    page.mouse.click(box["x"] + x, box["y"] + y, click_count=count)


def label(page, text):
    """Types over the label in the open box."""
    page.fill("#label", text)
    return press(page, "Enter")
