"""The wordings that the typed box knows, as patterns over normalised text. `(<name>…)` marks a part by name."""

JOINT = (
    r",? (?:and|but|with|while|if|when|using|at|given) |,(?:and |but |with |if )?| (?=without |and |keeping |moving )"
)

_WE = r"(?:(?:we|i|you) )"
_WOULD = r"(?:would |will |could |can |should |must |does |did )"
_IS = r"(?:is|was|were|be|are|gets?|got|stays?|becomes?|became)"
_ON = r"(?:on|to|at|in|with|by|onto|for)"
_PERCENT = r"(<percent> ?(?:%|percent|per cent))"
_CAPACITY = r"(?: (?:of )?(?:(?:its|their|extra|more) )?capacity)?"
_EVERY = r"(?:every|each|all)(?: of)?(?: the| our)? (?:resource|agent|machine|team|plant|crew)s?|everyone|everybody"

WHAT_IT_TAKES = (
    r"what (?:does|would|will|might) it (?:take|need|require)(?: for us)?"
    r"(?: to| for)?|what(?: it| would it)? takes?(?: to)?"
    rf"|what(?:'s| is| would be) (?:needed|required|necessary)(?: to| for)?|what (?:do|would) {_WE}need(?: to| for)?"
    rf"|how (?:much|many)(?: (?:extra|more|additional))?(?: (?:capacity|units|hours))?"
    rf" (?:(?:do|would) {_WE}need|(?:does|would) it take|(?:is|are) needed|would be needed)(?: to| for)?"
    r"|how (?:can|could|do|would) (?:we|i|you)|how to"
)
CAN_WE = r"(?:(?:can|could) (?:we|i)|is it possible to|is there a (?:way|plan) (?:to|that|with))?"
WHY_NOT = (
    r"why not(?: just)?|why (?:isn't|is not|isnt|can't|cant|cannot|can not|doesn't|does not|wasn't|shouldn't|couldn't)"
    r"(?: we| i)?|why (?:don't|didn't) (?:we|you)|what about|how about|(?:can|could)(?: we| i)?"
    r"|(?:what|how much) (?:does|would) it cost to"
)
WHY = r"why(?: is| was| does| did| do we| has| must| should)?|how come"
WHAT_IF = (
    r"what(?: (?:happens|would happen|changes))? (?:if|when)|suppose(?: that)?|assume(?: that)?|if|what about|how about"
)
WHERE = (
    r"where(?: (?:should|would|do|could|can|does|will))?(?: we| i)?|how (?:should|would|do|can) (?:we|i)|how to"
    r"|what(?:'s| is) the best (?:use of|way to)|what (?:can|could"
    r"|would) (?:we|i) (?:do|get|gain) with|what (?:would|do)"
)
WHICH_PLAN = (
    r"(?:which|what) plans?(?: would| will)?|(?:is there|show me|find"
    r"(?: me)?|give me|i want|i need) (?:a|the best) plan"
    r"(?: that| which| with| where)?|(?:what(?:'s| is) )?(?:the )?best plans?(?: that| which| with| where)?"
    r"|(?:what|how much) (?:does|would) it cost to"
)

BEST = r"(?:what(?:'s| is) |which is |show(?: me)? )?(?:the )?(?:best|optimal) (?:plan|solution)s?"
CHECK = r"check (?:my|a|our|this)(?: own)? plan"
DIFFERENT = (
    r"(?:(?:show|give|find)(?: me| us)? |are there |what are )?(?:some |any |a few |a handful of |COUNT )?"
    r"(?:(?:really|very|genuinely|truly|quite) )?(?:(?:different|diverse"
    r"|alternative|other) (?:plans?|solutions?|options?)"
    rf"|alternatives)(?:,? ?within NUMBER{_PERCENT}(?: of (?:the )?(?:best|optimum|optimal)(?: plan)?)?)?"
)

UPWARDS = (">", ">=", "above", "over", "more than", "greater than", "higher than", "at least", "or more", "or higher")
DOWNWARDS = ("<", "<=", "below", "under", "less than", "lower than", "at most", "or less", "or lower")
STRICT = (*UPWARDS[:1], *UPWARDS[2:7], *DOWNWARDS[:1], *DOWNWARDS[2:6], "better than", "past", "beyond")
_COMPARISON = "|".join([*UPWARDS[:-2], *DOWNWARDS[:-2], "better than", "no worse than", "past", "beyond", "==?"])
_OBJECTIVE = (
    r"(?:(?:an?|the|our) )?(?:total )?(?:z|objective(?: value)?|value|profit|costs?|score|margin|total|revenue)"
)
TARGET = (
    r"(?:(<verb>reach|get|hit|achieve|make|go|bring|push|have|earn|attain|obtain|beat|exceed|top|surpass|keep|keeping|stay"
    rf"|cut|raise|lower)(?: to| at)? )?(?:{_OBJECTIVE} ?)?(?:(?:of|to"
    rf"|down to|up to|at|is) )?(?:(<comparison>{_COMPARISON}) ?)?"
    r"NUMBERUNIT(?: (?:(<comparison>or more|or higher|or less|or lower)|or better))?"
)
IMPROVE = (
    r"(?:(?:do|get) better(?: than (?:the best(?: plan)?|now|this))?|beat (?:the )?(?:best|optimum|optimal)(?: plan)?"
    rf"|improve(?: on)?(?: (?:the best plan|the plan|{_OBJECTIVE}))?)(?: by AMOUNT(?:{_PERCENT}|UNIT))?"
    rf"|(?:gain|save) (?:another )?AMOUNT(?:{_PERCENT}|UNIT)(?: more)?"
)

_SPARE = r"(?:room|slack|spare(?: capacity)?|headroom|free(?: capacity)?|capacity|space|buffer|to spare|unused)"
_LEAVES = r"(?:leaves?|keeps?|keeping|has|have|gives?|get|holds?|make)"
_WHERE_SPARE = rf"(?:(?:on|in|for|at|from|of) (?:AGENT|{_EVERY}|all|each)|everywhere)"
ROOM = (
    rf"(?:{_LEAVES} )?(?:some |a little |any )?(?:(?:at least )?AMOUNTUNIT (?:of )?)?{_SPARE}UNIT {_WHERE_SPARE}",
    rf"(?:{_LEAVES} )?(?:a )?{_SPARE} (?:of )?(?:at least |>= ?)?AMOUNTUNIT {_WHERE_SPARE}",
    rf"(?:frees?(?: up)?|{_LEAVES}|releases?) (?:at least )?AMOUNTUNIT{_CAPACITY} {_WHERE_SPARE}",
    rf"frees?(?: up)? (?:some )?{_SPARE} {_WHERE_SPARE}",
    rf"{_LEAVES} AGENT (?:with )?(?:at least )?AMOUNTUNIT (?:of )?{_SPARE}",
    rf"{_LEAVES} (?:some )?{_SPARE}",
)

_PUT = (
    r"(?:put|puts|assign|assigns|give|gives|move|moves|send|sends|place"
    r"|run|have|has|force|keep|keeps|keeping|schedule|do|get)"
)
_GOES = (
    rf"(?:{_WOULD}?(?:{_IS} )?(?:has to |had to )?(?:go|goes|went|going|assigned"
    r"|given|put|placed|done|moved?|moves|runs?|sent|forced)?)"
)
_DOES = r"(?:do|does|did|doing|takes?|took|gets?|got|handles?|runs?|given)"
_OUT = r"(?:left out|unassigned|dropped|skipped|rejected|out|not assigned)"
PLACED = (
    rf"{_WE}?(?:{_PUT} )?JOB(?: {_GOES})? ?{_ON} AGENT",
    rf"(?:let |have )?AGENT {_WOULD}?{_DOES} JOB",
    rf"{_WE}?give AGENT JOB",
    rf"JOB (?:{_IS} )?{_OUT}",
    rf"{_WE}?(?:drop|skip|leave out|reject) JOB",
    rf"{_WE}?leave JOB {_OUT}",
)
_NOT = r"(?:not|isn't|is not|wasn't|can't|cannot|can not|doesn't|does not|must not|may not|couldn't)"
NOT_PLACED = (
    rf"JOB {_NOT}(?: {_GOES})? ?{_ON} AGENT",
    rf"AGENT {_NOT} {_DOES} JOB",
    rf"(?:without|not|no) JOB {_ON} AGENT",
    rf"{_WE}?(?:keep|keeps|keeping|take|move) JOB (?:off|away from) AGENT",
)
INSTEAD = rf"JOB(?: {_GOES})? ?{_ON} AGENT,? ?(?:and not|not|instead of|rather than)(?: {_ON})? NAMED"
JOB_ALONE = r"JOB(?: there| where it is)?"

_UP = (
    r"(<up>gains?|gained|grows?|grew|rises?|rose|increases?|increased"
    r"|goes up|went up|expands?|is increased|is raised|up|\+)"
)
_DOWN = (
    r"(<down>loses?|lost|shrinks?|shrank|shrunk|drops?|dropped|falls?|fell|decreases?|decreased|goes down|went down"
    r"|(?:is|was|were|gets) (?:cut|reduced|decreased|lowered|down)|down)"
)
_SIZED = rf"AMOUNT(?:{_PERCENT}|UNIT)"
_MORE_OR_LESS = (
    r"(?:(<more>more|extra|additional|higher|larger|bigger|longer)|(<less>less|fewer|lower|smaller|shorter))"
)
_MOVES = rf"(?:(?:{_UP}|{_DOWN}) ?(?:(<to>to) |by )?|(?:changes?|changed|goes|went) (?:(<to>to)|(<by>by)) \+?){_SIZED}"
_STANDS = (
    r"(?:only |just )?(?:(<more>another) )?(?:a )?(?:capacity (?:of )?)?"
    rf"(?:(<more>\+)|(?=-)(<by>))?{_SIZED}(?: {_MORE_OR_LESS}UNIT)?"
)
_WHOSE = rf"(?:AGENT|{_EVERY})"
_ITS_CAPACITY = (
    rf"(?:{_WHOSE}(?:'s?)?(?: capacity)?|(?:the )?capacity (?:of|on|for|at) {_WHOSE}|(?:all )?capacit(?:y|ies))"
)
CAPACITY = (
    rf"{_ITS_CAPACITY} ?{_MOVES}{_CAPACITY}",
    rf"{_ITS_CAPACITY} ?(?:only )?(?:{_IS}|has|had|have|=|is set to) ?{_STANDS}{_CAPACITY}",
    rf"{_WE}?(?:(<up>increase|raise|grow|expand)|(<down>cut|reduce|decrease|lower|shrink)|(?:set|change)(?=.* to ))"
    rf" {_ITS_CAPACITY} (?:(<to>to)|by) {_SIZED}",
    rf"{_WE}?(?:(<up>add|added|give|gave|buy|get|had)|(<down>take|remove"
    rf"|lose|lost|cut)) {_SIZED}(?: (?:more|extra)UNIT)?"
    rf"{_CAPACITY} (?:to|on|from|at|of|for) {_WHOSE}",
    rf"{_WE}?(<up>give|gave) AGENT {_SIZED} (?:more|extra)UNIT{_CAPACITY}",
)
CLOSES = (
    r"AGENT (?:closes|closed|shuts? down|breaks? down|broke down|fails"
    r"|leaves|quits|drops out|goes (?:down|offline|away)"
    rf"|{_IS} (?:closed|gone|unavailable|down|out|removed|offline|sick|shut(?: down)?|not available))(?: down)?",
    rf"{_WE}?(?:close|closed|lose|lost|remove|removed|shut(?: down)?|do without) AGENT",
)
SIZE_WORDS = ("size", "time", "hours", "duration", "load", "takes", "took", "needs", "needed", "uses", "used")
_NOUN = r"(<what>value|profit|cost|margin|score|rating|size|time|hours|duration|load)"
_VERB = rf"(?:{_IS} )?(<what>worth|costs?|pays|paid|earns|takes|took|needs|needed|uses|used)"
_THERE = rf"(?: {_ON} AGENT)?"
PAIR_CHANGE = (
    rf"(?:(?:the )?{_NOUN} of JOB|JOB(?:'s)? {_NOUN}){_THERE} ?(?:{_MOVES}|(?:{_IS}|=) ?{_STANDS})",
    rf"JOB (?:only )?(?:{_VERB}|(?:has|had) (?:a )?{_NOUN}(?: of)?) {_STANDS}{_THERE}",
    rf"JOB {_ON} AGENT (?:only )?(?:{_VERB}|(?:has|had) (?:a )?{_NOUN}(?: of)?) {_STANDS}",
)

_EXTRA = r"(?:extra|more|additional|spare)"
EXTRA = rf"{_WE}(?:had|have|get|got|buy|add) AMOUNTUNIT {_EXTRA}UNIT{_CAPACITY}"
SPEND = (
    r"(?:(?:to )?(?:best )?(?:put|add|spend|place|use|invest|buy|allocate) )?(?:the |our )?"
    rf"(?:(?:a budget of |an? {_EXTRA} )?AMOUNTUNIT(?: {_EXTRA}UNIT)?{_CAPACITY}"
    rf"|(?:{_EXTRA} )?(?:capacity|units|hours))"
    r"(?: (?:go|be added|be spent|help(?: most)?|do|buy|give us|pay off))?"
    r"(?:,? ?(?:with|given) a budget of AMOUNTUNIT)?"
    r"(?:,? ?(?:at|for|if (?:it|a unit|each unit) costs|at a (?:price"
    r"|cost) of) NUMBERUNIT(?: (?:per|an?|each)(?: unit| hour)?)?)?"
)

_AT_MOST = r"(?:at most|no more than|up to|only)"
LIMITS = {
    "budget": (
        (
            rf"(?:without|no|not|nothing)(?: (?:adding|using|any))*(?: {_EXTRA})?"
            r"(?: (?:capacity|units|hours))? (?:on|to|for|at) AGENT"
        ),
        r"(?:without|not) (?:touching|using|overloading|changing|expanding|growing) AGENT",
        rf"(?:without|no)(?: any)? {_EXTRA} capacity",
        rf"{_AT_MOST} AMOUNTUNIT(?: {_EXTRA}UNIT)?(?: (?:on|for|to) AGENT| in (?:all|total))?",
        r"AGENT (?:is )?capped at AMOUNTUNIT",
    ),
    "price": (
        r"(?:a price of )?AMOUNTUNIT (?:per|an?) (?:extra )?(?:unit|hour)(?: on AGENT)?",
        r"(?:a|each|an extra) (?:unit|hour)(?: on AGENT)? costs AMOUNTUNIT",
    ),
    "max_changes": (
        rf"(?:moving )?{_AT_MOST} AMOUNT (?:(?:jobs?|tasks?|orders?)(?: moved| changed| moving)?|changes?|moves?)",
    ),
}
