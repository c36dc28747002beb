"""The words that hint at each kind of question.

A cue is a pattern over the stems of a question, in which J is a job, A an agent, N an amount and P a percentage.
E is a recipe's entry.
U is the size's unit, V the value's, M another measure, and JOBS and AGENTS are nouns. `~` allows three words between.
"""

import re
from enum import StrEnum
from functools import cache

from elbowroom_app.language.typed.tokens import stem

_EVERY = "(every|each|all|any)( of)?"
_SPARE = (
    "(?<!bigger )(?<!larger )(?<!smaller )(?<!small )(?<!big )(?<!large )(?<!N )room|release|slack|spare|headroom|free"
    "|(hold|keep) back|set aside|buffer|unused|idle|leeway|cushion|reserve|empty|vacant|breathing|left over|in hand"
)
_EXTRA = "extra|more|additional|overtime"
_ABOVE = "above|over|(more|greater|higher|bigger|larger) than|>|exceed|north of"
_BELOW = "below|under|(less|lower|fewer|cheaper|smaller) than|<|south of"
_PLAN = "(plan|solution|schedule|allocation|assignment|result|option|answer|setup|arrangement|one)"
_CHOICE = "(choice|pick|preference|wish|option)"
_NOW = "(current|existing|present|today|old|actual)"


class Cue(StrEnum):
    # Said around the point, and taken out before their words are mistaken for cues.
    PRICE_OF_IT = (
        "(what|how much)( more| extra)? (do|would)( it| that| this| they)? cost( we)?(?! (J|A))"
        "|(what|how much)( more| less| V| profit| money| margin)? (do|would|can) we (lose|gain|save)"
        "|(how much|what) (do|would) (it|that|this) (save|gain|hurt|add|lose)"
        "|what be (cost|impact|effect|damage)(?! (of|for) (J|A)$)|(be|would) (it|that) (be )?worth|(better|worse) off"
        "|(do|would) (it|that|this) (help|pay off|hurt)|what (would )?happen|what (would )?change(?= (if|when))"
        "|what now|now what|what then|what do we do|cost of (?=.)(put|have|keep|give|move|force|close|lose)(?= )"
        "|(do|would) (it|plan) still (work|hold|fit)|(boss|manager|customer|client) say"
        "|(no|not) (sure|problem|worries|idea)|we (know|think|wonder|guess|be wonder)"
        "|(next|this|all|whole) (week|month|term)"
        "|(?<=, )(so )?what (be|would|do (it|that) do to)( new)? (total|profit|cost|score|margin|V)( be| then| now)*$"
    )
    NOT = "not|no|never|nobody|none|nothing|without"
    IDLE_WORDS = (
        "(?<=for )OTHER$|(?<=A be )not(?= it)|or not$|(?<=all )N(?= JOBS|$)|N(?= (different|separate) AGENTS)|at all"
        "|(rung|rang|ring|phone|call|email|complain)( we)? P|((?<=A or A , )|(?<=A or A and ))(nothing|nowhere) else"
    )
    RHETORICAL_NOT = (
        "(^|(?<=, )|(?<=but )|(?<=so ))((can|would|should) not(?= (we|you|it|that|A|J))|be not(?= (it|there)))"
    )
    AS_LONG_AS = "subject to|such that|(as|so) long as|in which|on condition"
    ANY_MORE = "any more(?=$| ,| and| so)"
    MISTYPED_THAN = "((?<=more )|(?<=less )|(?<=fewer ))(then|of)(?= [NP])"
    MORE_FAST, MORE_SLOW = "more (fast|quick|quickly)", "more (slow|slowly)"
    COST_OF_A_PAIR = "((?<=how much )|(?<=what ))do it cost( we)? to (serve|supply|deliver to|deliver|ship to|ship)"
    COST_OF_OPENING = "((?<=how much )|(?<=what ))do it cost( we)? to open"
    MAY_GO_WITHOUT = "((?<=it be if J )|(?<=fine if J ))(do )?not (get|have)( any)? (AGENTS|U)$"
    NOT_ALL_NEEDED = "not (everyone|everybody|(every|all) JOBS) (have|need) to (be )?(place|assign|serve|do)"
    APPROVES = "sign off( on)?|approve|authorise|authorize"
    UNMARKED_CLAUSE = (
        "A [NP]( U)?(?= A [NP])|J( to| on)? A(?= J( to| on)? A)|\\S+(?= can (we|everyone|everybody|all|other|rest))"
        "|A(?= as (demand|all|every|J|A))"
    )
    AGENT_PRONOUN = "(?<!of )(them|they)(?! (both|all))|(give|cap|cut|bump|raise|set|limit|keep) it"
    WHY = (
        "why|^reason|how come|(what|be|any) reason|reason (why|for|that)|what (ground|basis)"
        "|what be [JA] do (on|in|at|with|there)|explain|what (be )?(stop|prevent)|surprise|puzzle|logic|rationale"
        "|thinking (there|behind|here)|(seem|look) (odd|strange|weird)|justify|understand how|how~ J end up"
    )
    WHY_NOT = "what (be )?(stop|prevent)"
    TAKES = (
        "what (do|would|might) it (take|need|require)|what (would )?be (need|require|necessary)"
        "|what (do|would) (we|you) need(?! (A|J))|how (much|many)( U)? (would )?be need|^how (can|do|would) (we|you)"
        "|what (would |do )?(need|have) to (change|give)|^how to|what take"
        "|how (much|many) (extra|more|overtime)(?: [^JAN ]+){0,4} (need|take)"
        "|^how (much|many) (extra|more|overtime)( U| capacity)?(?= to (get|hit|reach|make|beat))"
        "|^(extra|overtime)( U| capacity)? (need|require)(?= (to|for))"
        "|how (far|much|many U) over(?: [^JAN ]+){0,6} (need|have) to (go|be|run)"
    )
    SUPPOSE = "if|suppose|assume|imagine|say|try|let|what about|how about"
    ASKS = (
        "^(be(?! (it possible|there (way|plan)))|do|have|who|where|which|how (long|much|many|big)"
        "|what(?! (if|about)))|remind"
    )

    # Jobs and agents
    CLOSES = (
        "close|closure|shut|shutdown|sick|ill|flu|unavailable|offline|holiday|vacation|absent|quit|fail|strike"
        "|sabbatical|resign|retire|be (both|all) (off|away|out)|(book|annual) leave"
        "|(A|be|go|take|pull|drop) (out(?! of [AJ]| with)|off|away|down(?! for$| to| by))|not renew|withdraw"
        "|withdrawal|bin|cease|loss of|give up|break|lose|remove|drop|cancel|scrap|axe"
        "|without( use| have| open| run)? A|without( it| them)?$|rid|flood|burn|bust"
        "|fold|disband|mothball|sack|fire|lay off|A (be )?(go|leave)$|on leave|no A|ditch|eliminate|kill|sell|minus"
        "|skip|exclude|cut|ground|on (course|train)|not (take|do) anything|collapse|disappear|fall through"
        "|(not|no longer|stop)~ (work|use|have|run|available|open|offer|come|exist|there|need|make it"
        "|show|operate|happen|go ahead)|(do )?we~ need A|A be (need|necessary)|A (necessary|need)$"
    )
    PLAINLY_CLOSED = (
        "(close|shut|lose|cancel) A(?! (by|to|for|N|P|U|capacity|min|minimum))"
        "|A (be )?(close|shut|cancel)(?! (for|to|N|P))"
    )
    WHICH_PLAN = f"(which|what) {_PLAN} (leave|give|keep|have|put|make|get|use)"
    DROP_AND_CLOSURE = "(drop|lose|remove) J( and)? (close|shut|lose) A"
    BOTH_LOST = "(lose|without|drop|remove|cancel|close)( both)? (J and A|A and J)$"
    JOBS_AND_AGENTS = "J and A|A and J"
    ITS_LIMIT = "(A|(remove|drop|scrap|lose|without)) (min|minimum|max|maximum|cap|limit)"
    IN_ALL = "in (total|all)|overall|combine|altogether|between them"
    SHARED_OUT = "(across|between|among|over)( all)?( of)? AGENTS"
    PER_JOB = "(every|each|per) JOBS"
    ONLY_THEY = "only A|A only|either"
    OPENS = "open|reopen|use|run|keep|stay|offer|active"
    ALL_RUN = "(all( N)?|every|each) AGENTS( (have|need) to| must| should| to)?( be)? (run|open|use|stay open|go ahead)"
    UNUSED = "close|shut|empty|unused|idle|nothing|nobody"
    DROPS = (
        "cancel|drop|postpone|skip|without|remove|lose|withdraw|withdrawal|cease|cancellation|reject|decline|refuse"
        "|scrap|ditch|delay|defer|rid|quit|pull|fall through|call off|(be|J)( both| all)? off|annul|abandon|terminate"
        "|move away$|not exist|no longer (exist|need|want)|sell|sold|out$|(leave|left|take|back|drop)~ out|turn~ down"
        "|say no|on hold|push~ back|J (be )?(go|leave)$|J (have |both |all )?(left|leave)"
        "|close|shut|forget|exclude|unassigned"
        "|(to|for) (competitor|rival)|transfer (out|away)|bust|scratch|off list|not want(?! (to|J))|no J|subcontract"
        "|outsource|axe|bin|delete|sick"
        "|ill|J off$|J be away$"
        "|(we not|by not|we do not|we (can|would) not|stop|no longer) (do|take|serve|supply|deliver|have)"
        "|not (happen|go ahead|come)"
    )
    LEFT_OUT = "(leave|left)~ out|unassigned|not (be )?(assign|place)|J (be )?out$"
    MAY_WAIT = (
        "(can|may|allow to) (wait|slip|be (skip|drop|postpone|left)|stay out)|optional|let~ wait"
        "|(can|may) (be|go) (decline|refuse|reject|unserved|unplaced|unassigned|undone|leave out)"
        "|not (have|need) to (be )?(place|assign|serve|do|go in|(take|get|have) AGENTS)$|nice to have"
        "|(out|skip|drop)~ if~ (help|better|need)"
        "|(allow|free|option) to (skip|drop|leave|turn|decline|refuse)"
    )
    ANY_MAY_WAIT = (
        "(?<!N )(JOBS|rest|other|some) (can|may|be allow to) (wait|slip|stay out|be (skip|drop|postpone|decline"
        "|refuse|reject"
        "|left out|turn down)|go (unserved|unplaced|unassigned))( if (they|it) (have to|must))?"
        "|allow (unplaced|unassigned|unserved) JOBS|(allow|free|fine|option) to (skip|drop|decline|refuse) JOBS"
        "|let (rest|JOBS|other) wait|JOBS (be )?optional"
    )
    MOST_PLACED = (
        "(place|fit|fit in|do|serve|cover) as (many|much)( JOBS)? as (possible|poss|(we|you) can)|do what we can"
    )
    MAY_NOT = "(can|may|must|should) not|not (allow|optional)"
    PLACES = (
        "(give|promise|put|assign|send|move|handle|serve|supply|join|want|insist|prefer|force|pin"
        "|certify|qualify|lock|fix|request|switch|keep|stay|must)|A (to |would |can |should )?(do|take|get|cover"
        "|deliver|run)"
        "|J (to |would |can |should )?(go|do|take|get)|have to|ask for|(love|like) to"
    )
    BESIDE = "on|to|at|in|into|onto|with|by|for|from|via|out of|=|do|take|get|have"
    ONTO = "(^|(?<=get )|(?<=^and ))J (to|on|onto|in|into|at|with) A$"
    INSISTS = "keep|stay|must|(have|need) to|^put|lock|pin|fix|force|insist|only"
    KEPT_FROM = (
        "off|away from|forbid|forbidden|prohibit|ban|bar|avoid|refuse|except|but A|other than|hate|exclude|complain"
        "|rule out|block|stop"
        "|clash|dislike|unable|(take|move|get|pull|remove|keep) J (from|out of) A|(remove|drop|lose) J|unhappy|fall out"
        "|fallen out|get J out|give up|leave A"
    )
    INSTEAD = "(instead of|rather than|not|from|off|out of|over|than)( (on|onto|to|at|in|with|by|for|from))? A"
    MUST_IT = "^(do J~ (have|need) to|must J|do A~ (have|need) to|do it have to)"
    ELSEWHERE = (
        "(next|second) best|elsewhere|else|(another|other|different) AGENTS|alternative|backup|runner up|fallback"
        "|^move J$|(can|if we) move J$|J (can )?(be )?move$|reassign"
    )
    STAYS = (
        "(keep|leave|lock|fix|freeze|pin|stay|hold)~ (as(?! much| many| little| empty| free| group| AGENTS)|where"
        "|same|alone|put|unchanged|in place)|lock|freeze"
        "|not (touch|change|move|mess)|untouched"
    )
    TOGETHER = (
        "together|same|with J|J with|pair|share|each other|(one|single) AGENTS|bundle|combine|friend|group J|link"
        "|alongside|as (group|AGENTS)|twin|one AGENTS (to|for|between) (both|them)"
    )
    APART = "apart|separate|separately|different|split|away from|clash|hate|break up|not get (on|along)|stand"
    WITH_BUT_NOT_WITH = "J~ (with|and) J( together)?( but| and)? (not( together)?( with)?|away from|apart from) J"
    ANOTHER_RULE = "(and|but) (keep|put|split|separate|pair)"
    SWAP = "swap|switch|exchange J|trade"
    RULE = "rule|constraint|restriction|requirement|condition|unpin|unlock|unfix|unfreeze"
    LIFTS = (
        "lift|relax|ignore|waive|drop|remove|scrap|without|forget|rid|ditch|allow|let|no longer|not (have|need) to"
        "|need not|cost|can(?! (not|we|you))|may(?! not)|(be|it) (ok|fine)|no (limit|cap|minimum|min|rule)"
        "|not (care|mind|matter)|break|unlimited"
    )
    FIRST_CHOICE = f"(first|top|favourite|favorite|preferred) {_CHOICE}|favourite|favorite|(first|top) AGENTS"
    NTH_CHOICE = f"(first|top|second|third|fourth|fifth|last) {_CHOICE}"

    # Amounts
    OLD_AMOUNT = (
        "(instead of( [^JAN ,]+){0,3}|in place of|rather than|(?<=[NPUV,] )not|be currently|(up"
        "|down) from) [NP]( [UV])?"
        "|from [NP]( [UV])?(?=( up| down)? to [NP])"
    )
    UP = (
        f"{_EXTRA}|another|plus|gain|add|increase|raise|(?<!take )(?<!use )(?<!end )(?<!set )up(?! to)|grow|rise"
        "|higher|bigger|larger|longer|overrun|expand|boost|extend|slower|buy|bump|dearer|expensive|over(?! [NP])"
        "|bonus|hire|rent|jump|surcharge|underestimate|slip|behind|premium|late"
    )
    DOWN = (
        "less|fewer|lose|cut|reduce|reduction|drop|down|shrink|fall|decrease|lower|smaller|shorter|minus|remove|off"
        "|away|short|faster|quicker|cheaper|discount|sick|ill|holiday|out(?= for)|absent|unavailable|trim|slash|miss"
        "|save|take~ from|overestimate|knock(?! out)"
    )
    SETS = (
        "(?<!close )(to|until)( only)? [NP]|more like [NP]|(size|capacity)( of| be| now)? N(?=( U)?( for| on| at|$))"
        "|(smaller|bigger|larger|shorter|longer) (?!by)\\S+( with| of| for)?( only)? N(?=( U| JOBS)?$)"
    )
    FURTHER = "(another|further) [NP]"
    TAKES_AWAY = "(lose|cut|remove|drop|down)( another)? [NP]|take [NP]~ (from|off) A|take (out|away|off) [NP]"
    CHANGES_BY = "by [NP]"
    OF_SIZE = (
        "take|need|use|size|time|duration|load|longer|shorter|overrun|faster|slower|quicker|bigger|smaller|demand"
        "|volume|U|order|estimate|underestimate|overestimate|require|run over|work|grow|want"
    )
    OF_PACE = (
        "longer|overrun|faster|slower|quicker|demand|volume|estimate|underestimate|overestimate|duration|size|run over"
        "|(take|spend) [NP]( U)? (less|more|extra) time|(less|more|extra) time (on|for|per) (every |each |all )?JOBS"
    )
    OF_VALUE = (
        "value|profit|cost|margin|score|rate|rank|worth|pay|earn|price|cheaper|dearer|expensive|discount|revenue"
        "|(?<!would )(?<!more )like(?= (A|J))|bonus|fee|bring|charge|quote|bid|V|P off(?! A| capacity)"
    )
    COSTS = "cost( we)?( \\S+)? [NP]|cost~ (rise|up|increase|fall|drop|down)"
    OPENING_COST = "(opening|fix|setup|running) cost|rent|lease|cost to open"
    SPARE = (
        f"{_SPARE}|(?<!more )(?<!extra )(?<!overflow )space"
        "|(leave|hold)( A)?( with)?( at least)? (some|N)( U)?( of)? capacity|safety|[NP]( U)? left|P margin"
        "|(keep|leave|hold)~ N U open"
    )
    HOLDS = "room~~ (fit|seat|hold)( only)? N|room for( only)? N"
    SPARE_FOR = "^room for"
    MAY_RUN_OVER = "(can|may|allow|let)~ N( U)? over|(can|may|allow|let)~ over by( up to)? N"
    RUNS_WITH = "(run|open|go ahead|start|happen)~ with( only)? N"
    EXTREME_JOB = (
        "(which|what) JOBS (be |have )?(cost|earn|make|pay|worth|bring)~ (most|least|highest|lowest)"
        "|(most|least) (expensive|profitable|valuable) JOBS|(biggest|dearest|cheapest|best) JOBS"
    )
    SIZES_OF_JOBS = (
        "(biggest|largest|smallest) JOBS~ (U|size|demand|volume)|(largest|smallest|longest|shortest) JOBS"
        "|(which|what) JOBS (take|need|use|have|be)~ (longest|shortest|(most|least|fewest) U)"
        "|total (U|demand|size|volume)(?! (of |on |for |at |per |by )?(each |every )?AGENTS)"
        "|how (many U|much demand)~~ (in (all|total)|altogether)"
    )
    OTHER_TIME = (
        "last (year|term|semester|season|quarter)|january|february|march|april|june|july|august|september|october"
        "|november|december"
    )
    OFF_TOPIC = (
        "^when|(what|which) (day|time|date|U do)|foreman|who manage|phone|address|email|invoice|weather"
        "|(what|which) (room|building|floor|street|van|vehicle) (be|do)"
        "|deadline|salary|postcode|teach|driver|(be|do) (\\S+ ){1,4}(go to|likely to) (quit|cancel|close|leave)"
    )
    WHO_HAS = "^(who|(which|what|how many) JOBS) (have )?(give|rate|rank|score|put|mark)"
    HOW_MANY = "how many"
    OTHER_THINGS = "driver|van|vehicle|lorry|teacher|OTHER"
    GIVES = "give"
    LEAVES = "leave|keep|retain|free|some|plan|want|need|give|make|build|little|as much|with|hold|release"
    EVERY_AGENT = (
        f"{_EVERY} AGENTS|(per|no|an?) AGENTS|everywhere|across board|everyone|everybody|nobody|no one|anyone|anybody"
        "|capacity|AGENTS|each|all round"
    )
    EACH_AGENT = f"{_EVERY} AGENTS|per AGENTS|everywhere|across board|everyone|everybody|each|all round|all capacity"
    ACROSS_THE_BOARD = "across board|all round|everywhere"
    EVERYONE = "everyone|everybody|nobody|no one|anyone|anybody"
    EVERY_JOB = f"{_EVERY} JOBS|everything|JOBS|(?<!in )all|(no|any|every|each) (single|individual)"
    AT_MOST = (
        f"at most|max|maximum|cap|limit|up to|only|<=|or (less|fewer|lower|below|under)|tops|within|{_BELOW}"
        f"|(not|no|nobody|none|never|without)( \\S+){{0,5}} ({_ABOVE}|beyond|past)"
    )
    AT_LEAST = (
        f"at least|min|minimum|>=|or (more|higher|above)|guarantee|(not|no|nobody|none|never)( \\S+){{0,5}} ({_BELOW})"
    )
    MINIMUM = "min|minimum"
    ABOVE, BELOW = _ABOVE, _BELOW
    INCLUSIVE = "at least|at most|>=|<=|or (more|higher|less|lower|better|above|below|under)|no worse|(no|not)~ than"
    OR_BEYOND = "(?<=[NPUVS] )or (more|higher|less|fewer|lower|better|worse|above|below|under|over|so)"
    UPWARDS, DOWNWARDS = f"{_ABOVE}|>=", f"{_BELOW}|<="
    LANDS_ON = "(hit|reach|achieve|attain|get to)( V| total| profit| cost| score| of)* N(?!( V)? or)"
    BEATS = "beat|exceed|top|surpass|better than|past|beyond|break"
    AIMS = (
        "reach|get|hit|achieve|make|earn|attain|obtain|target|goal|aim|doable|possible|feasible|realistic|achievable"
        "|reachable|want|need|push|bring|z|objective|total|profit|value|cost|margin|revenue|score|budget|crack|manage"
        "|stretch|chance|way|can|how"
    )
    STEP_THAN = "[NP]( V)? (more|less|higher|lower|cheaper) than"
    IMPROVES = "improve|improvement|better|gain|save|saving|squeeze|shave|beat"
    EXTRA = (
        f"{_EXTRA}|over|overload|buy|add|hire|rent|spend|budget|another|overbook|overflow|expand"
        "|(break|exceed|breach) by"
        "|violation|supplementary|total overrun"
    )
    WHERE = (
        "where|which AGENTS|who|anywhere|somewhere|best (use|place)|how should|allocate|distribute|in total|overall"
        "|combine|altogether"
    )
    PER_UNIT = "(per|/|each|every|an?)( extra| overtime)? (U|M)|(N|V) each|U( (on|at|for) A)? cost"
    AT_A_PRICE = "^(at|for|if it cost|at (price|cost) of)( V)? N( V)?( per| each)?$"
    NO_EXTRA = (
        f"(no|without|not|nothing|zero)( \\S+){{0,3}} ({_EXTRA}|overload|overfill|overrun|violation|over|expand|grow"
        "|increase|stretch)"
        "|A (stay|keep) within|(without|not) exceed(?! [NP])|(without|not) A( (or|and) A)* (exceed|go over)"
        "|(without|not) (touch|use|change) A|no (capacity|U) (to|on|for) A|nothing (on|to|for) A|leave A alone"
        "|none( of (it|that|them))? (on|at|to|for) A"
    )
    NO_EXTRA_AT_ALL = (
        "(no|without)( any| add| use)? (overtime|(extra|more|additional) (capacity|U))(?! (on|for|at|to|in) A)"
    )
    LEAST_EXTRA = (
        "(?<!at )(least|minimal|minimum|minimise|minimize|smallest|as little)( amount of| total)?"
        " (overtime|overrun|overload|violation|overbook|extra( U| capacity)?)( as possible| elsewhere)?"
    )
    MOVES = "shift N JOBS|move|change|swap|switch|reassign|reassignment|reshuffle|shuffle|touch|disrupt|tweak"
    FEW_MOVES = (
        "(fewest|least|minimal|minimum|minimise|minimize|few|little|smallest)( number of| possible"
        "| amount of)?( other)?( JOBS)? (move|change|disruption|swap|reshuffle|upheaval|reassign|reassignment"
        "|switch)( as possible)?"
        "|(move|change|disrupt|reassign|reshuffle|shuffle|switch|shift|touch|disturb)"
        " (as (few|little)( JOBS| else| people)? as (possible|poss|(we|you) can)|fewest( JOBS)?)"
        f"|(as close as possible|closest|close) to {_NOW} {_PLAN}"
    )
    TRANSFER = "move|shift|transfer|lend|borrow|give|take|from|loan"
    NEW = (
        "new|another|extra|more|additional|add|rush|hire|late|urgent|sixth|seventh|fifth|fourth|second|incoming"
        "|emergency"
    )
    NEW_JOB = (
        "(new|another|extra|more|additional|add|rush|late|urgent|incoming|emergency)( N| U| V| big| small){0,3} JOBS"
        "|JOBS~ come in|(fit|squeeze) in"
    )
    NEW_AGENT = (
        "(new|another|extra|more|additional|add|hire|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth"
        "|eleventh|twelfth)( N| U)* AGENTS|subcontractor"
    )
    RANKED = "worse|better|choice"
    WORSE = "worse|worst|better|top|choice|rank|V"

    # Picks by a column's value. The first four are patterns over a heading.
    ASIDE_HEADING = "comment|note|remark|description|wish|choice|preference|prefer|current|previous"
    DEMAND_HEADING = "min|minimum|max|maximum|need|require|only|want"
    AMOUNT_HEADING = (
        "capacity|size|value|cost|profit|margin|score|rate|price|demand|load|max|maximum|min|minimum|most|limit|total"
        "|need|time|duration|volume|weight|available|hour|place|budget|revenue|rank"
    )
    RATE_HEADING = "(bill|day|daily|hourly|pay|charge) rate|(cost|rate|pay)( per)? (hr|hour|day)"
    PART_OF_A_PICK = (
        "except|(?<!at )(most|least)|(all|everyone|everybody|everything|JOBS|AGENTS) (but|bar)|other|apart from|rest"
        "|(?<!as )(few|many) of|biggest|smallest|largest|longest|shortest|busiest|cheapest|dearest|(best|worst|first"
        "|last|top) [JA]|[JA] (who|that|which|whose|with no)|not [JA]$|keep only|only keep|(be|do) not (in )?[JA]"
    )
    SHARE_OF_A_PICK = "P( of)? [JA]"
    ON_EACH_AGENT = (
        "(each|every|per|any|no|one|same)( of| single)? (AGENTS|A|person|head|OTHER)|each(?! (of )?(J|JOBS))|apiece"
        "|nobody|no one|anyone|anybody"
    )
    FOR_EACH_JOB = "(each|every|per|any)( of)? (JOBS|J)|^(?!.*(at most|at least|than|max|up to|only)).* each$"
    AS_A_WHOLE = "together|as whole|total"
    BEYOND_A_BOUND = "spare|free|left|extra|overtime|move|change|drop|lose|cancel|close|N( \\S+)? (more|less|fewer)"
    PAYS = "pay|rate|price|charge|bill|fee"
    ONLY = "only"
    ONLY_THESE_AGENTS = "only A|J(?: [^JA ]+){0,3} only(?: [^JA ]+){0,3} A|J(?: [^JA ]+){0,3} A only$"

    # A recipe's entries
    LIFTS_AN_ENTRY = "no E|(turn|switch)( E)? off|disable|suspend|abolish|worth"
    KEEPS_AN_ENTRY = (
        "(not|never|without)( \\S+)? (lift|relax|drop|remove|ignore|waive|break)|keep|tighten|which|who|(how )?many"
        "|(be|do) (we|plan|E)~ (break|meet)"
    )
    EVERY_RULE = f"{_EVERY} rule"
    MAXIMUM = "max|maximum|cap"
    MORE_OR_FEWER = "N( \\S+)? (more|extra|less|fewer)"
    NO_CHANGE_OF_A_LIMIT = f"{_SPARE}|overtime|over by|N( \\S+)? over|longer|shorter|slower|faster|cost|worth|V|close"

    # Periods
    FOR_GOOD = "(?<!on )(?<!annual )(?<!book )(?<!take )leave|quit|resign|retire|sack|fire|lay off|lose|only"

    # The plan as a whole
    BEST = (
        f"(best|optimal|optimum|cheapest) {_PLAN}|(show|give|see|what be)( we)? {_PLAN}$|^{_PLAN}$"
        "|who (do|get|go) (what|where)|optimum$|^optimise$"
    )
    TOTAL_OF_THE_BEST = f"(total|profit|cost|value|score|V) (of|for|on|in) (best|optimal|cheapest) {_PLAN}"
    CHECK = f"check( own| this)? {_PLAN}"
    DIFFERENT = (
        f"(different|diverse|alternative|other|another|more|similar) {_PLAN}|alternative|as good|options$|N {_PLAN}"
        "|other way|tie"
    )
    SECOND_BEST = (
        f"(second|next) best|runner up|(top|best) N( {_PLAN})?"
        f"|N (best|good|cheapest|least expensive|most profitable) {_PLAN}"
    )
    BETTER = (
        "(do|get|go) (any )?(better|higher|cheaper|lower)|beat (best|optimum|optimal|this|it)|improve|(make|earn) more"
    )
    BALANCE = (
        "even|evenly|balance|equal|equally|spread|level|fair~ (load|work|share|workload)|workload~ fair"
        "|(busiest|peak)(?: \\S+){0,5} (low|lowest|lightly)|(lowest|minimise|minimize|lower)~ (peak|busiest)"
    )
    BALANCE_WORD = "evenly|balance|fairest"
    EVENEST = (
        "(lowest|minimise|minimize) peak( load| utilisation| utilization)?"
        "|most (even|balance)( load| workload| spread)?"
        "|(spread|share|balance)( out)? (work|load|workload|U|JOBS)( out)?( as)?( evenly)?( as possible)?(?! [NP])"
        "|(even out|evenest)( work| load| workload)?|as (even|evenly|balance) as possible"
    )
    MOST_ROOM = (
        "(?<!at )(?<!A )(most|maximise|maximize|max)( total| overall)? (slack|spare|free|room|headroom)( U| capacity)?"
        "(?!( U| capacity)? ((on|at|for|in) )?A)"
    )
    EXTREME = (
        "fewest|(?<!at )least|as (few|little|many|much)(?: \\S+){0,3} as (possible|poss)"
        "|(maximise|maximize|minimise|minimize|lowest|highest)(?!( total| overall)? (total|profit|cost|value|margin"
        "|score|V|we))"
    )
    LEAST_OF_A_MEASURE = (
        "(least|lowest|minimise|minimize)( possible)?( total)? M( possible| in total| overall)?"
        "|as little M as possible|(total )?M as low as possible"
    )
    MOST_OF_A_MEASURE = (
        "(most|highest|maximise|maximize)( possible)?( total)? M( possible| in total| overall)?"
        "|as much M as possible|(total )?M as high as possible"
    )
    FEWEST_AGENTS = (
        "(fewest( possible)?|(least|smallest|lowest|minimise|minimize) number of) AGENTS( possible)?"
        "|as few AGENTS as possible"
    )
    MOST_FIRST_CHOICES = (
        f"(most|maximise|maximize)( JOBS)? (first|top) {_CHOICE}|as many( JOBS)? (first|top) {_CHOICE} as possible"
    )
    FAIREST_PLAN = f"fairest {_PLAN}|(?<=plan be )fairest"
    ONLY_A_PLAN = (
        f"^(((which|what) {_PLAN}|(show|give|find)( we)?( {_PLAN})?|(what|which) be( {_PLAN})?|{_PLAN})( that)?"
        "( (have|use|need|give|with|be))?|(what if we |can we )?(use|keep)|what if we|can we|with)$"
    )
    BEFORE_AN_AIM = "(?<!AGENTS )(?<!JOBS )(?<!one )(?<!not )(?<!, )((, )?(and |but )?(with|use|keep))$"
    FAIR = "fair|fairer|fairest"
    WORST_OFF = (
        "worst off|unluckiest|unhappiest|(most expensive|dearest|costliest|longest|furthest)~ as (cheap|low|short)"
        "|(worst|lowest) (case|choice|rank|V|place)|maximin|least (happy|lucky)"
        "|(maximise|maximize|raise)~ (lowest|worst|smallest)"
        "|(minimise|minimize) (largest|highest|worst|biggest) (single|individual)"
    )
    SAFER = "safe|safer|safest|robust|tight|risky|resilient"
    AS_MUCH = "as much|as possible|most|max|maximum|maximise|maximize"
    BOTTLENECK = (
        "bottleneck|(which|what) AGENTS~ (enlarge|expand|grow)|enlarge|where can we (save|gain)|hold we back"
        "|limit (we|factor)|constrain|tightest|binding|pinch|stretch|overload"
    )
    LOSS = (
        "miss (most|least)|most (important|critical|valuable|essential)|(afford|hurt|worst|best)~ (lose|close)"
        "|(which|what) AGENTS~ (close|lose|shut|drop|cut|cancel|without|need)|indispensable|depend"
    )
    WORTH = (
        "least (worth|profitable|valuable)|not worth|(which|what) JOBS~ (drop|cancel|skip|lose|turn|rid|postpone|cut)"
        "|worst JOBS|unprofitable|weakest"
    )
    OVERRUN = "overrun|run (over|late|long)|fragile|robust|sensitive|go wrong|margin (for|of) error"
    FREE_MOVES = "(which|what) JOBS~ (move|flexible|settle|fix)|flexible|move around|wiggle"
    IN_USE = (
        f"{_NOW} {_PLAN}|in use|we (be )?(do|have|use|run) (now|today)"
        "|(than|to|with|vs|versus|against|over) (now|today|current)|status quo"
        "|(who|what|JOBS) (have to |need to )?(move|change)$"
    )
    VERSION = "(change|new|different) (since|from last)|last (week|time|version|month)"
    PROVEN = "optimal|proven|prove|sure|certain|really~ best|best (possible|we can)|be (this|it|that) best|guarantee"
    PLACED = (
        "how many JOBS (be there|do we have|have we get)|how many JOBS~ (in (all|total)|altogether)"
        "|cover|unassigned|unplaced|(left|leave) (out|over)"
        "|(all|every|everyone|everybody|everything)~ (assign|place|do|get|serve|fit)|miss"
    )
    TOTAL = (
        "total|sum|satisfaction|happiness|overall|bottom line|objective|z|profit|margin|revenue|cost|value|score"
        "|(we|plan) (be )?(make|earn|spend|pay)|bill|all in$|worth|V|average"
    )
    LOADS = (
        f"{_SPARE}|busy|busiest|load|full|fullest|utilisation|utilization|workload|capacity|left|space|U|M|popular"
        "|headcount|roll|flat out|oversubscribe|open|close|use|most JOBS|how many JOBS|biggest|smallest"
        "|(how many|number of) AGENTS"
    )
    EARNS = "earn|profit|profitable|margin|revenue|bring|make|cost|expensive|cheapest|value|contribute|V|worth"
    WHO = "who|where|(which|what) AGENTS|whose|what~ get|assign|end up|land"
    SHOWS = "what|which|who|list|show|JOBS|how|tell|about|detail|schedule|plan|be A"
    FIGURES = (
        "how (long|big|much|many)|worth|size|value|profit|margin|cost|rank|choice|preference|demand|U|V|M|pick|wish"
        "|allow|score|rate|quickest|fastest|slowest|cheapest|dearest|nearest|closest|(earn|make) (most|least)"
    )
    PAIR_FIGURE = (
        "(what|how much)( V| value)? (do|would) we (make|earn|pay) (on|for|from) J"
        "|^(how|what) do J (rate|rank|score) A$|(rate|price|cost) (table|sheet|list)"
        "|^(cost|value|profit|margin|score|rank|size|demand) (of|for|on|to (serve|supply|deliver( to)?)) J"
    )
    NAMES_A_FIGURE = (
        "^(what be )?(U|V|M|profit|margin|value|cost|score|size|rate|rank) (for|on|of|from|at|in) [JA]"
        "|^[JA] (U|V|M|profit|margin|value|cost|score|size|rate|rank) (for|on|of|from|at|in) [JA]$"
        "|^what do J give A$|[JA] how much be"
    )
    WHO_CAN = "(who|(which|what) AGENTS) (can|may|be (able|allow|qualify))|(where|(which|what) AGENTS) (can|may) J"
    NEITHER = "(no|not|without|never)(?: [^JA ,]+){0,3} [JA] or"
    COMPARES = "compare|comparison|versus|vs|better|cheaper|best|worse|which|should|difference|rather|side by side"

    def is_in(self, text: str) -> bool:
        return _compiled(self).search(text) is not None

    def spans(self, text: str) -> list[range]:
        """Of each match, counted in words."""
        return [
            range(text.count(" ", 0, found.start()), text.count(" ", 0, found.end()) + 1)
            for found in _compiled(self).finditer(text)
        ]


_WORD = re.compile(r"(?<![\\A-Za-z])[a-z]+")


@cache
def _compiled(cue: Cue) -> re.Pattern[str]:
    pattern = _WORD.sub(lambda word: stem(word[0]), cue).replace("~", r"(?: \S+){0,3}")
    return re.compile(rf"(?<!\S)(?:{pattern})(?!\S)")


def words_in_cues() -> list[str]:
    return _WORD.findall(" ".join(Cue))
