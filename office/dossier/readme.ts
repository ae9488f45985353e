// LISEZMOI.txt. It states no result, and is the same in every dossier of a version, so `verify` can check it too.

const TEXT = `DOSSIER DE VÉRIFICATION D’UNE ENQUÊTE DE COUVERTURE MOBILE
Protocole de la décision n° 2007-0178 de l’ARCEP

Ce dossier permet à quiconque de refaire le calcul d’une enquête, hors ligne et
sans les fichiers de son auteur.

POUR LE VÉRIFIER

Installez cantonnier, de préférence dans la version que cite dossier.json, et
lancez cette commande sur l’archive, sans la décompresser :

    cantonnier verify dossier.zip

Elle contrôle les scellés des enregistrements, recalcule chaque chiffre et la
conclusion, puis les affiche. Elle désigne le premier enregistrement ou le
premier chiffre qui diffère. Si les empreintes des clés des dispositifs vous ont
été remises avant l’enquête, ajoutez --keys suivi du fichier qui les contient.

POUR LIRE LE RAPPORT

Le dossier ne contient ni rapport ni tableur : rien ne garantirait qu’ils
disent la même chose que les chiffres vérifiés. Produisez-les vous-même, une
fois la vérification faite et l’archive décompressée :

    cantonnier report --survey survey.toml --records ../dossier.zip --out rapport

Lancez cette commande à côté de survey.toml. Après --records, indiquez le chemin
de l’archive elle-même.

CONTENU

    dossier.json       la version du programme, et les enregistrements que
                       l’auteur déclare avoir effacés ou laissés de côté
    survey.toml        l’enquête : opérateurs, cantons, dates et seuil
    records.jsonl      les enregistrements des dispositifs, avec leurs scellés
    (code du canton)/  limites, communes, mairies, routes et cartes de
                       couverture, en GeoJSON et en Lambert II étendu
    results/           les résultats de chaque canton (results.json)
    comparaison.json   la comparaison des opérateurs, s’il y en a plusieurs

CE QUE LA VÉRIFICATION NE PROUVE PAS

Un scellé montre qu’un enregistrement n’a été ni modifié ni retiré après son
écriture, sauf par qui détient la clé du dispositif. Il n’engage le propriétaire
du dispositif que si les empreintes des clés ont été remises à l’avance, ou si un
tiers a reçu les scellés en direct. Il ne dit rien de l’antenne.

Les cartes, les limites, les dates et le seuil sont ceux que l’auteur a fournis.
Chaque results.json cite le nom, la date et l’empreinte SHA-256 de la carte
d’origine. Pour la contrôler, procurez-vous la carte publiée, désignez-la dans
survey.toml comme l’indiquent ses commentaires, et relancez cantonnier report.

DONNÉES PERSONNELLES

Les scellés portent sur des suites entières d’enregistrements. Ceux-ci peuvent
donc situer un véhicule hors des cantons audités, et révéler les horaires et
les trajets de son conducteur. Ne diffusez ce dossier qu’à qui doit le vérifier.
`;

/** As Notepad of any age reads it. */
export const README = `\ufeff${TEXT.replaceAll('\n', '\r\n')}`;

/** Whatever its line ends. `text` is decoded, and has no byte-order mark. */
export const isOurReadme = (text: string): boolean => text.replace(/\r+\n/g, '\n') === TEXT;
