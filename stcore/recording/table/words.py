"""The words of titles and preambles in the main European languages, in lower case and without accents."""

TIME = (
    r"time|zeit|temps|tiempo|tempo|tijd|czas|elapsed|clock|stamp|horodat"
    r"|\b(?:heure|h?ora|tid|aika)\b|^(?:t|ts)$"
)
ELAPSED = r"elapsed|relative|verstrichen|ecoule|transcurrido|trascorso"
INDEX = r"(?:samples?|index|idx|row|n|no|nr|seq\w*|counter|frame)(?:[ _]?(?:#|no|nr|number|index|id))?\.?|#"

LEAD = (
    r"channel ?(?:title|name)s?|kanal(?:titel|namen?)|titres?|leads?"
    r"|ableitung(?:en)?|deriva\w+|afleiding|a[vf]ledning|odprowadzenie"
)
UNIT = r"unit(?:s|es?|a|a di misura|at|name)?|einheit(?:en)?|unidad(?:es?)?|eenheid|enhe[dt]|jednostka"
RANGE = r"[\w ]*(?:range|bereich|bereik)|full[ -]?scale|(?:plage|gamme|rango|intervallo|gamma|zakres)[\w' ]*"
RESOLUTION = r"resolution|lsb|auflosung|resolucion|risoluzione"
VALUES_IN = r"(?:values|amplitudes?|voltages?|data|signals?|e[ck]g|channels|werte|val\w+)(?: are)? [ie]n"

_SAMPLING = r"(?:echantillonnage|muestreo|campionamento|amostragem|probkowania)"
RATE = (
    r"sampl\w*[ _-]?(?:rate|fre[qk]\w*)|sampled at|samples per second|fs|srate"
    rf"|(?:abtast|mess|bemonsterings|meet)(?:rate|frequen\w+)|(?:fre|t|vel)\w+ (?:d.|de |di )?{_SAMPLING}"
)
INTERVAL = (
    rf"sampl\w*[ _-]?(?:interval|period|time)|^interval\w*|abtast(?:intervall|periode|zeit)|time[ _]?step|^dt"
    rf"|(?:period[eo]|interval\w+) (?:d.|de |di ){_SAMPLING}"
)
HERTZ = r"k?hz|hertzi?\w*|her[ct]\w+|гц|герц\w*|sps|samples?(?:/| per )s\w*"
# A rate on such a line is not that of the ECG in the file.
OTHER_RATE = (
    r"original|source|filt|notch|mains|netz|secteur|power|line freq|band|pass|cut|\bacc|gyro|ppg|resp"
)

START = r"start|begin|debut|inicio|inizio|anfang|aanvang|poczatek"
RECORDED = r"record|acqui|measure|aufzeichn|aufnahme|messung|enregistr|registr|graba|opname|opgenomen|inspel"
DATE_OR_TIME = r"(?:date|time|datum|uhrzeit|zeit|heure|fecha|hora|data|ora|tijd|stamp|and|und|et|[ /_-])+"
NOT_START = (
    r"\b(?:end|stop|finish|fin\b|fine\b|eind|koniec|slut)|ende\b|endzeit|durat|dauer|duree|durac|duur|length|lange"
    r"|total|elapsed|birth|born|\bdob\b|gebur|geboor|naissance|nac?s?[ci]|fodel|urodz|export|creat|erstellt|saved"
    r"|print|modif|calibr|firmware|version|format"
)

SECONDS_IN = {
    r"s|secs?|second[eio]?s?|se[kg](?:und\w*)?|seconden": 1.0,
    r"ms|mse[ck]s?|milli(?:s|se[ck]\w*)": 1e-3,
    r"[uµμ]s(?:ec)?|mi[ck]ro(?:s|se[ck]\w*)": 1e-6,
    r"ns|nano(?:s|se[ck]\w*)": 1e-9,
    r"mins?|minut\w+": 60.0,
    r"h|hrs|hours?": 3600.0,
}
