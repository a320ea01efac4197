//! What a test's name says about it.

use crate::pattern::re;
use crate::quantity::has_quantity;
use crate::spelling::is_chinese;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// One temperature, with or without humidity.
    Steady,
    Cycle,
    PowerCycle,
    Sticking,
    Esd,
    Vibration,
    Drop,
    /// Thermal or mechanical: the values decide.
    Shock,
    Altitude,
    /// A known test that only a person can carry out.
    Other,
}

pub(crate) fn family(name: &str) -> Option<Family> {
    let name = name.to_ascii_lowercase();
    let families = [
        (
            re!(
                r"\be\.?s\.?d\b|electro ?-? ?static|static ?(?:electric|discharge)|anti-?static|(?:air|contact) discharge|静电|靜電|静電"
            ),
            Family::Esd,
        ),
        (re!(r"vibrat|[振震][动動]"), Family::Vibration),
        (re!(r"\bball\b|落球|钢球"), Family::Other),
        (re!(r"\bdrop|\bfall|跌落|落下"), Family::Drop),
        (
            re!(r"altitude|(?:low|air|atmospheric|reduced) pressure|[低高]气压|海拔"),
            Family::Altitude,
        ),
        (
            re!(r"sticking|image (?:retention|persist)|残影|殘影|残像"),
            Family::Sticking,
        ),
        (
            re!(
                r"\buv\b|ultra-?violet|\bsalt|\bdust|sunlight|solar|\bbend|\bpeel|solder|\bpull|\bemi\b|(?:hot|cold) start|盐雾|紫外|弯折"
            ),
            Family::Other,
        ),
        (
            re!(r"\bon ?[/&-] ?off|on and off|power cycl|开关机"),
            Family::PowerCycle,
        ),
        (
            re!(
                r"(?:therm|temp|heat|cold|humid|damp).*(?:shock|cycl)|cycl.*(?:temp|therm)|change of temp|\bt/[cs]\b|\btst\b|[冷温溫热熱].*(?:冲击|衝擊|衝撃|沖擊|循[环環]|交变)|温度サイクル"
            ),
            Family::Cycle,
        ),
        (re!(r"shock|impact|\bbump|冲击|衝擊|衝撃"), Family::Shock),
        (
            re!(r"\b(?:high|hi|low|lo)[ .-]*(?:(?:/|and|&) ?(?:low|high) ?)?temp|humid|damp|wet heat|moisture|dry heat|\b(?:[hl]t[os]l?|thb|ths)\b|"
            r"\b(?:hot|cold|heat) (?:stor|operat|test|resist)|^cold$|temp[a-z.]* (?:stor|operat)|(?:storage|operat[a-z]*) (?:temp|test)|[高低恒][温溫]|[湿濕]热"),
            Family::Steady,
        ),
    ];
    families
        .iter()
        .find(|(words, _)| words.is_match(&name))
        .map(|(_, family)| *family)
}

/// What a name, or a row's other words, say of a climate and of power.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Traits {
    pub(crate) hot: bool,
    pub(crate) cold: bool,
    pub(crate) humid: bool,
    pub(crate) powered: bool,
    pub(crate) unpowered: bool,
}

impl Traits {
    pub(crate) fn of(text: &str) -> Self {
        let text = text.to_ascii_lowercase();
        let off = re!(
            r"\b(?:none?|not|no|un)[ -]*(?:in )?(?:(?:operat|power|bias|work|load|energi|driv|light)[a-z]*|opr?\b)|\bn-operat[a-z]*|(?:module|display|lc[dm]) off\b|power(?:ed)?[ :-]*off|"
            r"without (?:power|operat|bias)[a-z]*|static state|[非不](?:工作|通电|动作|運行|运行|操作|動作)"
        );
        // These say nothing of power during the stress.
        let text = re!(r"(?:cycles?|mode) of operation|energy storage|operational|operator")
            .replace_all(&text, " ");
        let rest = off.replace_all(&text, " ");
        let stored = re!(r"\bstor(?:age|ed?|ing)|\b(?:[hl]tsl?|ths)\b|[存储贮儲貯]|放置");
        let on = re!(
            r"operat|electric(?:al)? stress|\bbias|\bwork|\brunning|\blife\b|power(?:ed|[ :]*on)|\b(?:[hl]tol?|thb|opr?|dynamic|driving|display on)\b|点[灯亮]|负荷|工作|运行|運行|操作|动作|動作|通电|运作|使用"
        );
        Self {
            hot: re!(r"\b(?:high|hi|hot|heat|ht[os]l?)\b|hightemp|高")
                .is_match(&text.replace("high humid", "").replace("高湿", "")),
            cold: re!(r"\b(?:low|lo|cold|lt[os]l?)\b|lowtemp|低")
                .is_match(&text.replace("low humid", "").replace("低湿", "")),
            humid: re!(r"humi|damp|\bwet\b|moist|\b(?:thb|ths)\b|[湿濕]").is_match(&text),
            powered: on.is_match(&rest),
            unpowered: rest != text || stored.is_match(&text),
        }
    }

    /// Whether the samples are powered, if the words say one thing only.
    pub(crate) fn power(self) -> Option<bool> {
        (self.powered != self.unpowered).then_some(self.powered)
    }
}

/// Whether the samples are powered, if `text` says that and nothing else.
pub(crate) fn state(text: &str) -> Option<bool> {
    let words = re!(
        r"^(?:[ ().:-]|none?|not|no|un|in|with|without|under|operat(?:ing|ion|ed)|storage|power(?:ed)?|on|off|"
        r"load|bias(?:ed)?|working|tests?|conditions?|state|mode|status|[非不]|工作|通电|动作|運行|运行|状态|存储|储存)+$"
    );
    Traits::of(text)
        .power()
        .filter(|_| words.is_match(&text.to_ascii_lowercase()))
}

/// Splits `text` after the words at its start that tests' names are made of.
pub(crate) fn split(text: &str) -> (&str, &str) {
    let words = re!(
        r"^(?:[ /&,、().+-]*(?:(?:high|hi|low|lo|temp[a-z]*|humi[a-z]*|stor(?:age|e|ing)|operat[a-z]*|non|none|"
        r"test(?:s|ing)?|therm[a-z]*|shock|cycl(?:e|es|ing|ic)|and|at|of|with|under|heat|hot|cold|damp|dry|bias|life|"
        r"electro ?-?static|electro|static|electricity|discharge|esd|vibration|drop(?:ping)?|packag(?:e|ed|ing)|packing|"
        r"carton|box|mechanical|random|sine|altitude|image|sticking|retention|power|on|off|resistance|endurance|"
        r"moisture|proof|atmosphere|exposure|working|impact|pressure|free|fall|uv|salt|spray|mist|dust|steady|state|"
        r"[hl]t[os]l?|thb|ths|tst)\b|[高低温溫湿濕恒定存储儲贮貯藏保放置工作运運行操动動通电電冷热熱冲衝沖击擊循环環度交变静靜振震跌落下包装裝机械测測试試验驗实實残影非不寿命盐雾气压及与和]+))+[.)]?"
    );
    let end = words
        .find(&text.to_ascii_lowercase())
        .map_or(0, |found| found.end());
    text.split_at(end)
}

/// `text` without the row number or bullet that it starts with, and whether it had a number.
pub(crate) fn unnumbered(text: &str) -> (&str, bool) {
    let mark = re!(
        r"^(?:[-•*#■◆●]+ *)?(?:(\(?\d{1,2}(?:[.-]\d{1,2}){0,2}[.)、]?|[a-hA-H][.)]|[①-⑳])(?: +|$))?"
    );
    let tight = re!(r"^(\d{1,2}[.)、]?)(?:[A-Z][a-z]{2}|[高低冷温静振跌包])");
    if let Some(number) = tight.captures(text).and_then(|found| found.get(1)) {
        return (&text[number.end()..], true);
    }
    // "1 corner" counts something.
    match mark
        .captures(text)
        .filter(|_| !re!(r"^\d+ [a-z]").is_match(text) || family(text).is_some())
    {
        Some(found) => (&text[found.get_match().end()..], found.get(1).is_some()),
        None => (text, false),
    }
}

/// Whether a whole cell could be a name: short, and neither values nor a sentence.
pub(crate) fn is_label(text: &str) -> bool {
    let outside = re!(r"\([^)]*\)").replace_all(text, "");
    let sentence =
        re!(r"\b(?:shall|should|must|will|may|is|are|be|please|do|avoid)\b|^notes?\b|^注|[。;]");
    text.chars().filter(|c| c.is_alphabetic()).count() >= 2
        && outside.split(' ').count() <= 14
        && outside.chars().filter(|c| is_chinese(*c)).count() <= 20
        && !sentence.is_match(&text.to_ascii_lowercase())
        && !has_quantity(&outside)
}

/// Whether `next` is `name` again, in the other language.
pub(crate) fn translates(name: &str, next: &str) -> bool {
    let has_both = name.contains(is_chinese) && name.contains(|c: char| c.is_ascii_lowercase());
    let agrees = match (family(name), family(next)) {
        (Some(Family::Shock), Some(Family::Drop | Family::Cycle))
        | (Some(Family::Cycle), Some(Family::Shock)) => true,
        (Some(one), Some(other)) => {
            one == other
                && (one != Family::Steady || Traits::of(name).cold == Traits::of(next).cold)
        }
        _ => true,
    };
    next.starts_with(is_chinese) != name.starts_with(is_chinese) && !has_both && agrees
}

/// Whether `next`, the line below `name` in the column of names, is more of the same name.
pub(crate) fn continues(name: &str, next: &str) -> bool {
    let (first, second) = (name.to_ascii_lowercase(), next.to_ascii_lowercase());
    let open = re!(
        r"(?:[&/,、(+-]|\b(?:and|at|of|with|under|high|low|thermal|electro|static|mechanical|pack[a-z]*|random|image)|^temp[a-z.]*)$"
    );
    let in_lower_case = next.starts_with(|c: char| c.is_ascii_lowercase())
        && name.starts_with(|c: char| c.is_ascii_uppercase());
    if open.is_match(&first) || re!(r"^(?:[&/(]|and\b)").is_match(&second) || in_lower_case {
        return true;
    }
    let (before, after) = (family(name), family(next));
    let (said, says) = (Traits::of(name), Traits::of(next));
    let begins = re!(r"^(?:high|low|temp|therm|electro|static|mechanical|pack|random|image|(?:stor|operat)[a-z]* at\b)").is_match(&second);
    match after {
        None => !begins && split(next).1.is_empty(),
        // "High temperature" above "High humidity operation", or above "Storage test".
        Some(Family::Steady) if before == after => {
            let bare = !says.hot && !says.cold;
            bare && !(said.humid && says.humid)
                && !second.starts_with("temp")
                && (said.power().is_none() || re!(r"(?:temp[a-z.]*|温)$").is_match(&first))
        }
        Some(Family::Steady) => {
            before == Some(Family::Cycle) && re!(r"^(?:stor|operat)[a-z]* test").is_match(&second)
        }
        Some(_) => re!(r"\btemp[a-z.]*$").is_match(&first) && second.starts_with("shock"),
    }
}
