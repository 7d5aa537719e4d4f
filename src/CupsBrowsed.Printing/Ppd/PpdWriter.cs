using System.Text;

namespace CupsBrowsed.Printing;

/// <summary>
/// Writes PPD syntax. Keywords are our own constants, and every other part passes an allow-list here, so no text
/// can end a line, a label or a quoted value early, whatever its source.
/// </summary>
internal sealed class PpdWriter
{
    private const int MaxLabel = 60;

    private readonly StringBuilder text = new();

    public PpdWriter(string model, bool color)
    {
        var name = Plain(model, " ./+-", 100) is { Length: > 0 } plain ? plain : "Printer";
        NickName = name + ", driverless, cups-browsed";
        Quoted("PPD-Adobe", "4.3");
        Quoted("FormatVersion", "4.3");
        Quoted("FileVersion", "1.0");
        Word("LanguageVersion", "English");
        Word("LanguageEncoding", "ISOLatin1");
        Quoted("PSVersion", "(3010.000) 0");
        Quoted("LanguageLevel", "3");
        Quoted("PCFileName", "browsed.ppd");
        Quoted("Manufacturer", MakerOf(name));
        Quoted("ModelName", name);
        Quoted("Product", $"({name})");
        Quoted("NickName", NickName);
        Quoted("ShortNickName", name[..Math.Min(name.Length, 31)]);
        Word("ColorDevice", color ? Choices.True : Choices.False);
    }

    public string NickName { get; }

    public static string Points(int hundredthsOfMillimetre) =>
        ((long)Math.Round(hundredthsOfMillimetre * 7200.0 / 2540) / 100m).ToString(
            System.Globalization.CultureInfo.InvariantCulture
        );

    public void Word(string keyword, string value) =>
        text.Append('*').Append(keyword).Append(": ").Append(Name(value)).Append('\n');

    public void Quoted(string keyword, string value) => Entry(keyword, null, null, value);

    /// <summary>Writes <c>*keyword choice/label: "value"</c>.</summary>
    public void Entry(string keyword, string? choice, string? label, string value)
    {
        text.Append('*').Append(keyword);
        if (choice is not null)
        {
            text.Append(' ').Append(Name(choice));
            if (label is not null && label != choice && Plain(label, " .,+-()#", MaxLabel) is { Length: > 0 } shown)
            {
                text.Append('/').Append(shown);
            }
        }

        text.Append(": \"").Append(Plain(value, " ./+-,_()<>[]*", 180)).Append("\"\n");
    }

    public void Option(PpdOption option, Func<string, string> codeOf)
    {
        var kind = option.Keyword is OptionNames.Collate or OptionNames.Booklet ? "Boolean" : "PickOne";
        text.Append("*OpenUI *")
            .Append(option.Keyword)
            .Append('/')
            .Append(Labels.OfOption(option.Keyword))
            .Append(": ")
            .Append(kind)
            .Append('\n');
        text.Append("*OrderDependency: 10 AnySetup *").Append(option.Keyword).Append('\n');
        Word("Default" + option.Keyword, option.Default);
        foreach (var choice in option.Choices)
        {
            Entry(option.Keyword, choice, Labels.OfChoice(option.Keyword, choice), codeOf(choice));
        }

        text.Append("*CloseUI: *").Append(option.Keyword).Append('\n');
    }

    /// <summary>The four tables that a PPD keeps of its sizes.</summary>
    public void Sizes(PpdOption option, Func<string, MediaSize> sizeOf)
    {
        var sizes = option.Choices.ToDictionary(choice => choice, sizeOf);
        var measures = sizes.ToDictionary(
            size => size.Key,
            size => $"{Points(size.Value.Sheet.Width)} {Points(size.Value.Sheet.Length)}"
        );
        string Code(string choice) => $"<</PageSize[{measures[choice]}]>>setpagedevice";
        Option(option, Code);
        Option(option with { Keyword = "PageRegion" }, Code);
        Word("DefaultImageableArea", option.Default);
        Word("DefaultPaperDimension", option.Default);
        foreach (var choice in option.Choices)
        {
            var (sheet, margins, _, _) = sizes[choice];
            Entry(
                "ImageableArea",
                choice,
                null,
                $"{Points(margins.Left)} {Points(margins.Bottom)} {Points(sheet.Width - margins.Right)} {Points(sheet.Length - margins.Top)}"
            );
            Entry("PaperDimension", choice, null, measures[choice]);
        }
    }

    public void CustomSizes(CustomSizes custom)
    {
        var (smallest, largest, margins) = custom;
        Quoted(
            "HWMargins",
            $"{Points(margins.Left)} {Points(margins.Bottom)} {Points(margins.Right)} {Points(margins.Top)}"
        );
        Quoted("MaxMediaWidth", Points(largest.Width));
        Quoted("MaxMediaHeight", Points(largest.Length));
        text.Append("*ParamCustomPageSize Width: 1 points ")
            .Append(Points(smallest.Width))
            .Append(' ')
            .Append(Points(largest.Width))
            .Append('\n');
        text.Append("*ParamCustomPageSize Height: 2 points ")
            .Append(Points(smallest.Length))
            .Append(' ')
            .Append(Points(largest.Length))
            .Append('\n');
        text.Append(
            "*ParamCustomPageSize WidthOffset: 3 points 0 0\n*ParamCustomPageSize HeightOffset: 4 points 0 0\n*ParamCustomPageSize Orientation: 5 int 0 3\n"
        );
        Entry(
            "CustomPageSize",
            Choices.True,
            null,
            "pop pop pop <</PageSize[5 -2 roll]/ImagingBBox null>>setpagedevice"
        );
    }

    public void Constraint(string option, string choice, string otherOption, string otherChoice) =>
        text.Append("*UIConstraints: *")
            .Append(option)
            .Append(' ')
            .Append(Name(choice))
            .Append(" *")
            .Append(otherOption)
            .Append(' ')
            .Append(Name(otherChoice))
            .Append('\n');

    public override string ToString() => text.ToString();

    private static string Name(string name) => Plain(name, "._", 60).Replace(" ", "", StringComparison.Ordinal);

    /// <summary>Keeps ASCII letters, digits and the given marks. Each run of anything else becomes one space.</summary>
    private static string Plain(string value, string marks, int maxLength)
    {
        Span<char> plain = stackalloc char[maxLength];
        var length = 0;
        foreach (var letter in value)
        {
            if (length == maxLength)
            {
                break;
            }

            if (
                letter != ' '
                && (char.IsAsciiLetterOrDigit(letter) || marks.Contains(letter, StringComparison.Ordinal))
            )
            {
                plain[length++] = letter;
            }
            else if (length > 0 && plain[length - 1] != ' ')
            {
                plain[length++] = ' ';
            }
        }

        var kept = plain[..length].TrimEnd();
        return kept.SequenceEqual(value) ? value : kept.ToString();
    }

    /// <summary>Adobe's specification prescribes the short form of two makers' names.</summary>
    private static string MakerOf(string model) =>
        model.Split(' ')[0] switch
        {
            var maker when maker.StartsWith("Hewlett", StringComparison.OrdinalIgnoreCase) => "HP",
            var maker when maker.StartsWith("OkiData", StringComparison.OrdinalIgnoreCase) => "Oki",
            var maker => maker,
        };
}
