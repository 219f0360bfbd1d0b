"""What English abbreviations, units and signs stand for, in words that CMUdict has."""


def _table(text: str) -> dict[str, list[str]]:
    entries = (entry.split("=") for entry in text.replace("\n", ";").split(";") if entry.strip())
    return {
        key.strip(): [variant.strip() for variant in variants.split(",")]
        for key, variants in entries
    }


MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
]

# One and several, then the same for the small coin.
CURRENCIES = _table("""
    $ = dollar, dollars, cent, cents; £ = pound, pounds, penny, pence
    € = euro, euros, cent, cents; ¥ = yen, yen, , ; ₹ = rupee, rupees, , ; ¢ = cent, cents, ,
""")

SCALES = _table("""
    k = thousand, k.; m = million; mn = million; b = billion; bn = billion; tn = trillion
""")

# After a number: one and several, then other readings.
UNITS = _table("""
    % = percent, percent; ° = degree, degrees
    °c = degree celsius, degrees celsius, degrees, degrees c.
    °f = degree fahrenheit, degrees fahrenheit, degrees, degrees f.
    km = kilometer, kilometers, k., k. m.; m = meter, meters, million, m.
    cm = centimeter, centimeters, c. m.; mm = millimeter, millimeters, m. m.
    mi = mile, miles; ft = foot, feet, foot; in = inch, inches, inch; yd = yard, yards
    kg = kilogram, kilograms, kilos, k. g.; g = gram, grams, g.; mg = milligram, milligrams
    lb = pound, pounds, pound; lbs = pound, pounds; oz = ounce, ounces, ounce
    l = liter, liters, l.; ml = milliliter, milliliters, m. l.
    mph = mile per hour, miles per hour, miles an hour, m. p. h.
    km/h = kilometer per hour, kilometers per hour, kilometers an hour
    h = hour, hours, h.; hr = hour, hours; hrs = hour, hours; min = minute, minutes
    s = second, seconds; sec = second, seconds; ms = millisecond, milliseconds
    hz = hertz, hertz; khz = kilo hertz, kilo hertz; mhz = megahertz, megahertz
    ghz = gig a hertz, gig a hertz; db = decibel, decibels, d. b.; kw = kilowatt, kilowatts
    kb = kilobyte, kilobytes, k. b.; mb = megabyte, megabytes, m. b.
    gb = gigabyte, gigabytes, gigs, g. b.
    k = thousand, thousand, k.; bn = billion, billion; x = times, times, x.; p = p., p., pence
""")

# Those that are also common words (no, in, sat, may) are left to the lexicon.
ABBREVIATIONS = _table("""
    & = and; @ = at; + = plus; % = percent; § = section; × = times, by; ° = degrees
    $ = dollars, dollar; £ = pounds, pound; € = euros, euro; ± = plus or minus
    dr = doctor, drive; st = saint, street; mr = mister; mrs = mrs; prof = professor
    jr = junior; sr = senior, sister; mt = mount; ft = feet, foot, fort; fr = father
    capt = captain; col = colonel; lt = lieutenant; sgt = sergeant; cpl = corporal
    maj = major; gov = governor, gov; hon = honorable, hon; esq = esquire; pres = president
    rev = reverend, rev; gen = general, gen; sen = senator, sen; mme = madame
    mlle = mademoiselle; ave = avenue, ave; rd = road; blvd = boulevard; hwy = highway
    ln = lane; sq = square; dept = department; govt = government; univ = university
    inc = incorporated, inc; ltd = limited, l. t. d.; corp = corporation, corp; co = company, co
    bros = brothers; assn = association; approx = approximately; vol = volume
    pp = pages, p. p.; ch = chapter, c. h.; cf = compare, c. f.; viz = namely
    etc = et cetera; &c = et cetera, and so on; vs = versus, v. s.; w/o = without
    e.g = for example, e. g.; i.e = i. e., that is; a.m = a. m.; p.m = p. m.
    jan = january, jan; feb = february, feb; apr = april, a. p. r.; aug = august, aug
    sep = september, sep; sept = september, sept; oct = october; nov = november
    dec = december, dec; mon = monday, mon; tue = tuesday; tues = tuesday
    thu = thursday; thur = thursday; thurs = thursday; fri = friday
    km = kilometers, kilometer, k. m.; cm = centimeters, centimeter, c. m.
    kg = kilograms, kilogram, kilos; mg = milligrams, milligram; ml = milliliters, m. l.
    lb = pounds, pound; lbs = pounds; oz = ounces, ounce, oz; hz = hertz; khz = kilo hertz
    mph = miles per hour, miles an hour, m. p. h.; km/h = kilometers per hour, kilometers an hour
    hrs = hours; mins = minutes; yr = year; yrs = years; tsp = teaspoon, teaspoons
    tbsp = tablespoon, tablespoons; °c = degrees celsius, degrees c.
    °f = degrees fahrenheit, degrees f.
""")
