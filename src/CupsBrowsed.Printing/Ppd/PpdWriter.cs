using System.Globalization;
using System.Text;
using static CupsBrowsed.Printing.PpdText;

namespace CupsBrowsed.Printing;

/// <summary>
/// Writes PPD syntax. Keywords are our own constants or have passed <see cref="DriverKeywords"/>, and every part
/// passes <see cref="PpdText"/>, so no text can end a line, a label or a quoted value early, whatever its source.
/// </summary>
internal sealed class PpdWriter
{
    private readonly StringBuilder text = new();
    private readonly PpdLabels? labels;

    public PpdWriter(string model, bool color, PpdLabels? labels = null)
    {
        this.labels = labels;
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
        ((long)Math.Round(hundredthsOfMillimetre * 7200.0 / 2540) / 100m).ToString(CultureInfo.InvariantCulture);

    public void Word(string keyword, string value) =>
        text.Append('*').Append(keyword).Append(": ").Append(Name(value)).Append('\n');

    /// <summary>Writes <c>*keyword choice: value</c>.</summary>
    public void Word(string keyword, string choice, string value) => Word($"{keyword} {Name(choice)}", value);

    public void Quoted(string keyword, string value) => Entry(keyword, null, null, value);

    /// <summary>Writes <c>*keyword choice/label: "value"</c>.</summary>
    public void Entry(string keyword, string? choice, string? label, string value)
    {
        Head(keyword, choice, label, Encoding.Latin1);
        text.Append(": \"").Append(Plain(value, " ./+-,_()<>[]*", 180)).Append("\"\n");
    }

    public void Option(PpdOption option, Func<string, string> codeOf)
    {
        var keyword = Name(option.Keyword);
        var isBoolean = option.Choices is [Choices.True, Choices.False] or [Choices.False, Choices.True];
        var label = Label(labels?.Of(option.Keyword) ?? Labels.OfOption(option.Keyword), Encoding.Latin1);
        text.Append(
            $"*OpenUI *{keyword}/{(label.Length > 0 ? label : keyword)}: {(isBoolean ? "Boolean" : "PickOne")}\n"
        );
        text.Append($"*OrderDependency: 10 AnySetup *{keyword}\n");
        Word("Default" + keyword, option.Default);
        foreach (var choice in option.Choices)
        {
            Entry(
                keyword,
                choice,
                labels?.Of(option.Keyword, choice) ?? Labels.OfChoice(keyword, choice),
                codeOf(choice)
            );
        }

        text.Append($"*CloseUI: *{keyword}\n");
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
                $"{Points(margins.Left)} {Points(margins.Bottom)} "
                    + $"{Points(sheet.Width - margins.Right)} {Points(sheet.Length - margins.Top)}"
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
            "*ParamCustomPageSize WidthOffset: 3 points 0 0\n*ParamCustomPageSize HeightOffset: 4 points 0 0\n"
                + "*ParamCustomPageSize Orientation: 5 int 0 3\n"
        );
        Entry(
            "CustomPageSize",
            Choices.True,
            null,
            "pop pop pop <</PageSize[5 -2 roll]/ImagingBBox null>>setpagedevice"
        );
    }

    /// <summary>
    /// The fields of a dialog for a value that the user types. The value goes to the server, so there is no code.
    /// </summary>
    public void Parameters(DriverOption option)
    {
        Entry("Custom" + option.Keyword, Choices.True, null, "");
        foreach (var (index, parameter) in option.Parameters.Index())
        {
            Head("ParamCustom" + option.Keyword, parameter.Name, parameter.Label, Encoding.Latin1);
            text.Append(
                CultureInfo.InvariantCulture,
                $": {index + 1} {Name(parameter.Type)} {parameter.Least:0.####} {parameter.Most:0.####}\n"
            );
        }
    }

    /// <summary>A label in one language, of a choice or else of the option.</summary>
    public void Translation(string language, string option, string? choice, string label)
    {
        Head($"{language}.{(choice is null ? "Translation" : option)}", choice ?? option, label, Encoding.UTF8);
        text.Append(": \"\"\n");
    }

    /// <summary>Each setting has a line of its own, since together they may be longer than a line can be.</summary>
    public void Preset(string name, string label, IEnumerable<(string Option, string Choice)> settings)
    {
        Head(OptionNames.Preset, name, label, Encoding.Latin1);
        text.Append(": \"\n");
        foreach (var (option, choice) in settings)
        {
            text.Append('*').Append(Name(option)).Append(' ').Append(Name(choice)).Append('\n');
        }

        text.Append("\"\n*End\n");
    }

    /// <summary>Written both ways round, as Adobe's specification asks.</summary>
    public void Constraint(DriverConstraint pair)
    {
        static string Term(string option, string? choice) => $"*{Name(option)} {Name(choice ?? "")}".TrimEnd();
        var (one, other) = (Term(pair.Option, pair.Choice), Term(pair.OtherOption, pair.OtherChoice));
        text.Append($"*UIConstraints: {one} {other}\n*UIConstraints: {other} {one}\n");
    }

    public override string ToString() => text.ToString();

    /// <summary>The PPD's own encoding lacks most alphabets. Such a label stands among the translations only.</summary>
    private void Head(string keyword, string? choice, string? label, Encoding encoding)
    {
        text.Append('*').Append(Name(keyword));
        if (choice is null)
        {
            return;
        }

        text.Append(' ').Append(Name(choice));
        var isWritable = label is not null && label != choice && (encoding == Encoding.UTF8 || IsLatin1(label));
        if (isWritable && Label(label!, encoding) is { Length: > 0 } shown)
        {
            text.Append('/').Append(shown);
        }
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
