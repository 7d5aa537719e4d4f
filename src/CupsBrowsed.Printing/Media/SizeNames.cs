using System.Globalization;

namespace CupsBrowsed.Printing;

/// <summary>
/// Paper sizes by their PPD names (<c>A4</c>), PWG names (<c>iso_a4_210x297mm</c>) and custom names
/// (<c>Custom.9x13cm</c>).
/// </summary>
internal static class SizeNames
{
    public const string BorderlessSuffix = ".Borderless";
    public const string CustomPrefix = "Custom.";

    private const int Inch = 2540;

    /// <summary>The sizes whose PPD name is not simply their measure.</summary>
    private const string Table =
        "A0=841x1189mm A1=594x841mm A2=420x594mm A3=297x420mm A4=210x297mm A5=148x210mm A6=105x148mm A7=74x105mm A8=52x74mm "
        + "A9=37x52mm A10=26x37mm A3Extra=322x445mm A4Extra=235.5x322.3mm A5Extra=174x235mm A4Tab=225x297mm "
        + "RA0=860x1220mm RA1=610x860mm RA2=430x610mm RA3=305x430mm RA4=215x305mm "
        + "SRA0=900x1280mm SRA1=640x900mm SRA2=450x640mm SRA3=320x450mm SRA4=225x320mm "
        + "ISOB0=1000x1414mm ISOB1=707x1000mm ISOB2=500x707mm ISOB3=353x500mm ISOB4=250x353mm ISOB5=176x250mm "
        + "ISOB6=125x176mm ISOB7=88x125mm "
        + "B0=1030x1456mm B1=728x1030mm B2=515x728mm B3=364x515mm B4=257x364mm B5=182x257mm B6=128x182mm B7=91x128mm B8=64x91mm "
        + "Letter=8.5x11in Legal=8.5x14in Executive=7.25x10.5in Statement=5.5x8.5in Tabloid=11x17in "
        + "Oficio=8.5x13.4in Quarto=8.5x10.83in "
        + "FanFoldGerman=8.5x12in FanFoldGermanLegal=8.5x13in LetterPlus=8.5x12.69in LetterExtra=9.5x12in LegalExtra=9.5x15in "
        + "SuperA=8.94x14in SuperB=12x19.17in AnsiC=17x22in AnsiD=22x34in AnsiE=34x44in AnsiF=44x68in "
        + "ARCHA=9x12in ARCHB=12x18in ARCHC=18x24in ARCHD=24x36in ARCHE=36x48in Folio=210x330mm FolioSP=215x315mm "
        + "Postcard=100x148mm DoublePostcardRotated=148x200mm PRC16K=146x215mm PRC32K=97x151mm "
        + "roc16k=7.75x10.75in roc8k=10.75x15.5in "
        + "Env9=3.875x8.875in Env10=4.125x9.5in Env11=4.5x10.375in Env12=4.75x11in Env14=5x11.5in EnvA2=4.375x5.75in "
        + "EnvMonarch=3.875x7.5in EnvPersonal=3.625x6.5in EnvDL=110x220mm EnvC3=324x458mm EnvC4=229x324mm EnvC5=162x229mm "
        + "EnvC6=114x162mm EnvC65=114x229mm EnvC7=81x114mm EnvItalian=110x230mm EnvInvite=220x220mm "
        + "EnvChou3=120x235mm EnvChou4=90x205mm EnvChou40=90x225mm EnvKaku2=240x332mm EnvYou4=105x235mm EnvYou6=98x190mm";

    /// <summary>Further names that CUPS's PPDs give to any size that is close. We name these by their measure.</summary>
    private const string FurtherTable =
        "A4x3=297x630mm A4x4=297x841mm A4x5=297x1051mm A4x6=297x1261mm A4x7=297x1471mm A4x8=297x1682mm A4x9=297x1892mm "
        + "A3x3=420x891mm A3x4=420x1189mm A3x5=420x1486mm A3x6=420x1783mm A3x7=420x2080mm A2x3=594x1261mm A2x4=594x1682mm "
        + "A2x5=594x2102mm A1x3=841x1783mm A1x4=841x2378mm A0x3=1189x2523mm ISOB8=62x88mm ISOB9=44x62mm ISOB10=31x44mm "
        + "ISOB5Extra=201x276mm B9=45x64mm B10=32x45mm EnvC0=917x1297mm EnvC1=648x917mm EnvC2=458x648mm EnvC76=81x162mm "
        + "EnvC8=57x81mm EnvC9=40x57mm EnvC10=28x40mm EnvKaku1=270x382mm EnvKaku3=216x277mm EnvKaku4=197x267mm "
        + "EnvKaku5=190x240mm EnvKaku7=142x205mm EnvKaku8=119x197mm EnvPRC1=102x165mm EnvPRC2=102x176mm EnvPRC4=110x208mm "
        + "EnvPRC7=160x230mm EnvPRC8=120x309mm Disc=118x118mm 11x14.875 "
        + "3x5 3.5x5 4x6 5x7 5x8 6x8 6x9 6.5x9.5 7x9 8x10 8x13 9x11 10x11 10x13 10x14 10x15 11x12 11x14 11x15 12x19 13x19 "
        + "28x40 30x42 100x150mm 100x200mm 125x324mm 198x275mm 200x300mm 240x322mm 267x389mm 275x395mm";

    private static readonly (string Name, Dimensions Sheet)[] Standard = Parse(Table);

    private static readonly (string Name, Dimensions Sheet)[] Further = Parse(FurtherTable);

    private static readonly Dictionary<string, Dimensions> ByName = Standard
        .Concat(Further)
        .ToDictionary(size => size.Name, size => size.Sheet, StringComparer.OrdinalIgnoreCase);

    public static string NameOf(Dimensions sheet)
    {
        foreach (var standard in Standard)
        {
            if (standard.Sheet.IsCloseTo(sheet))
            {
                return standard.Name;
            }
        }

        var (wide, tall) = (Math.Round(sheet.Width * 4.0 / Inch) / 4, Math.Round(sheet.Length * 4.0 / Inch) / 4);
        return Math.Abs((wide * Inch) - sheet.Width) < 10 && Math.Abs((tall * Inch) - sheet.Length) < 10
            ? FormattableString.Invariant($"{wide}x{tall}")
            : $"{(sheet.Width + 50) / 100}x{(sheet.Length + 50) / 100}mm";
    }

    /// <summary>
    /// The name in a PPD of CUPS's or of the original's. Those keep the decimals of a measure that has no name.
    /// </summary>
    public static string CupsNameOf(Dimensions sheet)
    {
        var ours = NameOf(sheet);
        var further = Array.Find(Further, size => size.Sheet.IsCloseTo(sheet)).Name;
        var isMeasure = ours.EndsWith("mm", StringComparison.Ordinal) || sheet == new Dimensions(21600, 33000);
        return further
            ?? (isMeasure ? FormattableString.Invariant($"{sheet.Width / 100.0}x{sheet.Length / 100.0}mm") : ours);
    }

    /// <summary>The PPD choice for any name of a size, or null when the text is none.</summary>
    public static string? ChoiceFor(string text) =>
        SheetOf(text) switch
        {
            null => null,
            var sheet when IsCustom(text) => FormattableString.Invariant(
                $"{CustomPrefix}{sheet.Width / 100.0}x{sheet.Length / 100.0}mm"
            ),
            var sheet => NameOf(sheet) + (IsBorderless(text) ? BorderlessSuffix : ""),
        };

    public static bool IsCustom(string name) => name.StartsWith(CustomPrefix, StringComparison.OrdinalIgnoreCase);

    public static bool IsBorderless(string name) => BorderlessStem(name) is not null;

    public static Dimensions? SheetOf(string text)
    {
        var name = (BorderlessStem(text) ?? text)
            .ToLowerInvariant()
            .Replace(".transverse", "", StringComparison.Ordinal);
        if (IsCustom(name))
        {
            return Measure(name[CustomPrefix.Length..], Inch / 72.0);
        }

        if (name.Split('_') is [_, _, var measure, ..])
        {
            return Measure(measure, 100);
        }

        if (name is ['w', >= '0' and <= '9', ..])
        {
            return Measure(name[1..].Replace('h', 'x'), Inch / 72.0);
        }

        name = FromOlderName(name);
        return ByName.GetValueOrDefault(name) ?? Measure(name, Inch);
    }

    private static (string Name, Dimensions Sheet)[] Parse(string table) =>
        [.. table.Split(' ').Select(entry => entry.Split('=')).Select(entry => (entry[0], Measure(entry[^1], Inch)!))];

    private static string? BorderlessStem(string name) =>
        name.LastIndexOfAny(['.', '_']) is > 0 and var mark
        && name[(mark + 1)..].ToLowerInvariant() is "borderless" or "fullbleed"
            ? name[..mark]
            : null;

    /// <summary>The names of IPP 1.1, such as <c>iso-a4-white</c>, and short forms that <c>lp</c> has always taken.</summary>
    private static string FromOlderName(string name) =>
        name.Replace("-white", "", StringComparison.Ordinal) switch
        {
            "ledger" => "tabloid",
            "invoice" => "statement",
            "com10" or "na-number-10-envelope" => "env10",
            "dl" or "iso-designated" or "iso-designated-long-envelope" => "envdl",
            "monarch" or "monarch-envelope" => "envmonarch",
            ['i', 's', 'o', '-', 'b', .. var number] => "isob" + number,
            ['i', 's', 'o', '-', 'c', var number, ..] => "envc" + number,
            ['i', 's', 'o', '-', .. var rest] => rest,
            ['j', 'i', 's', '-', .. var rest] => rest,
            ['n', 'a', '-', .. var rest] => rest,
            var other => other,
        };

    private static Dimensions? Measure(string text, double unitIfUnnamed)
    {
        var numbers = text.TrimEnd('m', 'c', 'i', 'n', 'f', 'p', 't');
        var unit = text[numbers.Length..] switch
        {
            "" => unitIfUnnamed,
            "mm" => 100,
            "cm" => 1000,
            "m" => 100_000,
            "in" => Inch,
            "ft" => Inch * 12,
            "pt" => Inch / 72.0,
            _ => 0,
        };
        return numbers.Split('x') is [var width, var length]
            ? Dimensions.Of(Number(width) * unit, Number(length) * unit)
            : null;
    }

    private static double Number(string text) =>
        double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value) ? value : 0;
}
