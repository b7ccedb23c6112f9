"""Countries by name and code, since publishers label the same country in different ways."""

import re
import unicodedata
from functools import cache

# The names and codes of ISO 3166-1, then what the UN, Eurostat and the HMD write instead.
_AREAS = """\
Aruba|533|AW|ABW
Afghanistan|4|AF|AFG
Angola|24|AO|AGO
Anguilla|660|AI|AIA
Åland Islands|248|AX|ALA
Albania|8|AL|ALB
Andorra|20|AD|AND
United Arab Emirates|784|AE|ARE
Argentina|32|AR|ARG
Armenia|51|AM|ARM
American Samoa|16|AS|ASM
Antarctica|10|AQ|ATA
French Southern Territories|260|TF|ATF
Antigua and Barbuda|28|AG|ATG
Australia|36|AU|AUS
Austria|40|AT|AUT
Azerbaijan|31|AZ|AZE
Burundi|108|BI|BDI
Belgium|56|BE|BEL
Benin|204|BJ|BEN
Bonaire, Sint Eustatius and Saba|535|BQ|BES
Burkina Faso|854|BF|BFA
Bangladesh|50|BD|BGD
Bulgaria|100|BG|BGR
Bahrain|48|BH|BHR
Bahamas|44|BS|BHS
Bosnia and Herzegovina|70|BA|BIH
Saint Barthélemy|652|BL|BLM
Belarus|112|BY|BLR
Belize|84|BZ|BLZ
Bermuda|60|BM|BMU
Bolivia|68|BO|BOL|Bolivia (Plurinational State of)
Brazil|76|BR|BRA
Barbados|52|BB|BRB
Brunei Darussalam|96|BN|BRN
Bhutan|64|BT|BTN
Bouvet Island|74|BV|BVT
Botswana|72|BW|BWA
Central African Republic|140|CF|CAF
Canada|124|CA|CAN
Cocos (Keeling) Islands|166|CC|CCK
Switzerland|756|CH|CHE
Chile|152|CL|CHL
China|156|CN|CHN
Côte d'Ivoire|384|CI|CIV
Cameroon|120|CM|CMR
Congo, The Democratic Republic of the|180|CD|COD|Democratic Republic of the Congo
Congo|178|CG|COG
Cook Islands|184|CK|COK
Colombia|170|CO|COL
Comoros|174|KM|COM
Cabo Verde|132|CV|CPV
Costa Rica|188|CR|CRI
Cuba|192|CU|CUB
Curaçao|531|CW|CUW
Christmas Island|162|CX|CXR
Cayman Islands|136|KY|CYM
Cyprus|196|CY|CYP
Czechia|203|CZ|CZE|Czech Republic
Germany|276|DE|DEU|DEUTNP|Germany (until 1990 former territory of the FRG)
Djibouti|262|DJ|DJI
Dominica|212|DM|DMA
Denmark|208|DK|DNK
Dominican Republic|214|DO|DOM
Algeria|12|DZ|DZA
Ecuador|218|EC|ECU
Egypt|818|EG|EGY
Eritrea|232|ER|ERI
Western Sahara|732|EH|ESH
Spain|724|ES|ESP
Estonia|233|EE|EST
Ethiopia|231|ET|ETH
Finland|246|FI|FIN
Fiji|242|FJ|FJI
Falkland Islands (Malvinas)|238|FK|FLK
France|250|FR|FRA|FRATNP
Faroe Islands|234|FO|FRO
Micronesia, Federated States of|583|FM|FSM
Gabon|266|GA|GAB
United Kingdom|826|GB|GBR|UK|GBR_NP
Georgia|268|GE|GEO
Guernsey|831|GG|GGY
Ghana|288|GH|GHA
Gibraltar|292|GI|GIB
Guinea|324|GN|GIN
Guadeloupe|312|GP|GLP
Gambia|270|GM|GMB
Guinea-Bissau|624|GW|GNB
Equatorial Guinea|226|GQ|GNQ
Greece|300|GR|GRC|EL
Grenada|308|GD|GRD
Greenland|304|GL|GRL
Guatemala|320|GT|GTM
French Guiana|254|GF|GUF
Guam|316|GU|GUM
Guyana|328|GY|GUY
Hong Kong|344|HK|HKG|China, Hong Kong SAR
Heard Island and McDonald Islands|334|HM|HMD
Honduras|340|HN|HND
Croatia|191|HR|HRV
Haiti|332|HT|HTI
Hungary|348|HU|HUN
Indonesia|360|ID|IDN
Isle of Man|833|IM|IMN
India|356|IN|IND
British Indian Ocean Territory|86|IO|IOT
Ireland|372|IE|IRL
Iran|364|IR|IRN|Iran (Islamic Republic of)
Iraq|368|IQ|IRQ
Iceland|352|IS|ISL
Israel|376|IL|ISR
Italy|380|IT|ITA
Jamaica|388|JM|JAM
Jersey|832|JE|JEY
Jordan|400|JO|JOR
Japan|392|JP|JPN
Kazakhstan|398|KZ|KAZ
Kenya|404|KE|KEN
Kyrgyzstan|417|KG|KGZ
Cambodia|116|KH|KHM
Kiribati|296|KI|KIR
Saint Kitts and Nevis|659|KN|KNA
South Korea|410|KR|KOR|Republic of Korea
Kuwait|414|KW|KWT
Laos|418|LA|LAO|Lao People's Democratic Republic
Lebanon|422|LB|LBN
Liberia|430|LR|LBR
Libya|434|LY|LBY
Saint Lucia|662|LC|LCA
Liechtenstein|438|LI|LIE
Sri Lanka|144|LK|LKA
Lesotho|426|LS|LSO
Lithuania|440|LT|LTU
Luxembourg|442|LU|LUX
Latvia|428|LV|LVA
Macao|446|MO|MAC|China, Macao SAR
Saint Martin (French part)|663|MF|MAF
Morocco|504|MA|MAR
Monaco|492|MC|MCO
Moldova|498|MD|MDA|Republic of Moldova
Madagascar|450|MG|MDG
Maldives|462|MV|MDV
Mexico|484|MX|MEX
Marshall Islands|584|MH|MHL
North Macedonia|807|MK|MKD
Mali|466|ML|MLI
Malta|470|MT|MLT
Myanmar|104|MM|MMR
Montenegro|499|ME|MNE
Mongolia|496|MN|MNG
Northern Mariana Islands|580|MP|MNP
Mozambique|508|MZ|MOZ
Mauritania|478|MR|MRT
Montserrat|500|MS|MSR
Martinique|474|MQ|MTQ
Mauritius|480|MU|MUS
Malawi|454|MW|MWI
Malaysia|458|MY|MYS
Mayotte|175|YT|MYT
Namibia|516|NA|NAM
New Caledonia|540|NC|NCL
Niger|562|NE|NER
Norfolk Island|574|NF|NFK
Nigeria|566|NG|NGA
Nicaragua|558|NI|NIC
Niue|570|NU|NIU
Netherlands|528|NL|NLD
Norway|578|NO|NOR
Nepal|524|NP|NPL
Nauru|520|NR|NRU
New Zealand|554|NZ|NZL|NZL_NP
Oman|512|OM|OMN
Pakistan|586|PK|PAK
Panama|591|PA|PAN
Pitcairn|612|PN|PCN
Peru|604|PE|PER
Philippines|608|PH|PHL
Palau|585|PW|PLW
Papua New Guinea|598|PG|PNG
Poland|616|PL|POL
Puerto Rico|630|PR|PRI
North Korea|408|KP|PRK|Dem. People's Republic of Korea
Portugal|620|PT|PRT
Paraguay|600|PY|PRY
Palestine, State of|275|PS|PSE|State of Palestine
French Polynesia|258|PF|PYF
Qatar|634|QA|QAT
Réunion|638|RE|REU
Romania|642|RO|ROU
Russian Federation|643|RU|RUS|Russia
Rwanda|646|RW|RWA
Saudi Arabia|682|SA|SAU
Sudan|729|SD|SDN
Senegal|686|SN|SEN
Singapore|702|SG|SGP
South Georgia and the South Sandwich Islands|239|GS|SGS
Saint Helena, Ascension and Tristan da Cunha|654|SH|SHN
Svalbard and Jan Mayen|744|SJ|SJM
Solomon Islands|90|SB|SLB
Sierra Leone|694|SL|SLE
El Salvador|222|SV|SLV
San Marino|674|SM|SMR
Somalia|706|SO|SOM
Saint Pierre and Miquelon|666|PM|SPM
Serbia|688|RS|SRB
South Sudan|728|SS|SSD
Sao Tome and Principe|678|ST|STP
Suriname|740|SR|SUR
Slovakia|703|SK|SVK
Slovenia|705|SI|SVN
Sweden|752|SE|SWE
Eswatini|748|SZ|SWZ
Sint Maarten (Dutch part)|534|SX|SXM
Seychelles|690|SC|SYC
Syria|760|SY|SYR|Syrian Arab Republic
Turks and Caicos Islands|796|TC|TCA
Chad|148|TD|TCD
Togo|768|TG|TGO
Thailand|764|TH|THA
Tajikistan|762|TJ|TJK
Tokelau|772|TK|TKL
Turkmenistan|795|TM|TKM
Timor-Leste|626|TL|TLS
Tonga|776|TO|TON
Trinidad and Tobago|780|TT|TTO
Tunisia|788|TN|TUN
Türkiye|792|TR|TUR|Turkey
Tuvalu|798|TV|TUV
Taiwan|158|TW|TWN|China, Taiwan Province of China
Tanzania|834|TZ|TZA|United Republic of Tanzania
Uganda|800|UG|UGA
Ukraine|804|UA|UKR
United States Minor Outlying Islands|581|UM|UMI
Uruguay|858|UY|URY
United States|840|US|USA|United States of America
Uzbekistan|860|UZ|UZB
Holy See (Vatican City State)|336|VA|VAT
Saint Vincent and the Grenadines|670|VC|VCT
Venezuela|862|VE|VEN|Venezuela (Bolivarian Republic of)
Virgin Islands, British|92|VG|VGB
Virgin Islands, U.S.|850|VI|VIR
Vietnam|704|VN|VNM|Viet Nam
Vanuatu|548|VU|VUT
Wallis and Futuna|876|WF|WLF
Samoa|882|WS|WSM
Yemen|887|YE|YEM
South Africa|710|ZA|ZAF
Zambia|894|ZM|ZMB
Zimbabwe|716|ZW|ZWE
European Union|EU27_2020|European Union - 27 countries (from 2020)
World|900
More developed regions|901
Less developed regions|902
"""
# Fewer than about three million people in 2020. A thousand times any other is past all projections.
_SMALL = """\
ABW AIA ALA ALB AND ARM ASM ATG BES BHR BHS BLM BLZ BMU BRB BRN BTN BWA COK COM CPV CUW CYM CYP DJI
DMA ESH EST FJI FLK FRO FSM GAB GGY GIB GLP GMB GNB GNQ GRD GRL GUF GUM GUY IMN ISL JAM JEY KIR KNA
LCA LIE LSO LTU LUX LVA MAC MAF MCO MDA MDV MHL MKD MLT MNE MNP MSR MTQ MUS MYT NAM NCL NIU NRU PLW
PYF QAT REU SHN SLB SMR SPM STP SUR SVN SWZ SXM SYC TCA TKL TLS TON TTO TUV VAT VCT VGB VIR VUT WLF
WSM"""


def area_key(label: str) -> str:
    """The same text for each name and code of one country."""
    return _simple(area_name(label))


def area_name(label: str) -> str:
    """The country's usual name, or the label itself if it is not a known country."""
    return _names().get(_simple(label), label)


def is_known(label: str) -> bool:
    return _simple(label) in _names()


def is_country(label: str) -> bool:
    """Known, and not a group of countries. Only countries have a code of two letters."""
    return re.search(rf"(?m)^{re.escape(area_name(label))}\|\d+\|[A-Z]{{2}}\|", _AREAS) is not None


def is_small(label: str) -> bool:
    return area_name(label) in map(area_name, _SMALL.split())


def _simple(label: str) -> str:
    if code := re.fullmatch(r"0*(\d+)(\.0)?", label):
        return code[1]
    letters = unicodedata.normalize("NFKD", label.casefold())
    return re.sub(r"^the |[\W_]", "", letters)


@cache
def _names() -> dict[str, str]:
    areas = [line.split("|") for line in _AREAS.splitlines()]
    return {_simple(label): labels[0] for labels in areas for label in labels}
