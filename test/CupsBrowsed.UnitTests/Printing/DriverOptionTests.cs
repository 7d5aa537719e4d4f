using System.Text;
using CsCheck;
using CupsBrowsed.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Printing;

public class DriverOptionTests
{
    private const string Vendor = """
        *OpenGroup: InstallableOptions/Fitted
        *OpenUI *Finisher: Boolean
        *DefaultFinisher: False
        *Finisher True: ""
        *Finisher False: ""
        *CloseUI: *Finisher
        *CloseGroup: InstallableOptions
        *OpenUI *InputSlot: PickOne
        *DefaultInputSlot: Lower
        *InputSlot Upper/Oberes Fach: "a"
        *InputSlot UpperRear: "b"
        *InputSlot Lower: "c"
        *CloseUI: *InputSlot
        *JCLOpenUI *JCLResolution: PickOne
        *DefaultJCLResolution: 600x600dpi
        *JCLResolution 600x600dpi: "@PJL"
        *JCLResolution 1200x1200dpi: "@PJL"
        *JCLCloseUI: *JCLResolution
        *OpenUI *Toner/Tonersparen f<FC>r Entw<FC>rfe: PickOne
        *DefaultToner: Off
        *Toner Off: "
        *Toner InsideCode: none
        "
        *End
        *Toner -1/Less: "(secret code) run"
        *CloseUI: *Toner
        *OpenUI *Offset: PickOne
        *DefaultOffset: Off
        *Offset Off: ""
        *Offset Rotate: ""
        *Offset Shift: ""
        *CloseUI: *Offset
        *OpenUI *StapleLocation: PickOne
        *DefaultStapleLocation: Off
        *StapleLocation Off: ""
        *StapleLocation UpperLeft: ""
        *CloseUI: *StapleLocation
        *OpenUI *Pin: PickOne
        *DefaultPin: None
        *Pin None: ""
        *CloseUI: *Pin
        *CustomPin True: "pop"
        *ParamCustomPin Digits/PIN: 1 passcode 4 8
        *ParamCustomPin Bad: 2 program 0 1
        *UIConstraints: *Finisher False *Offset Shift
        *UIConstraints: *Toner -1 *InputSlot Upper
        *UIConstraints: *Toner Off *InputSlot Lower
        *UIConstraints: *Pin *StapleLocation
        *cupsUIConstraints Unfitted: "*Finisher False *Offset Rotate *Toner -1"
        *cupsUIConstraints Fitted: "*Finisher True *Offset Rotate *InputSlot Upper"
        *cupsFilter: "application/vnd.cups-postscript 0 /opt/vendor/filter"
        """;

    private static PrinterCapabilities Server => With(Vendor);

    [Test]
    public void Options_labels_constraints_and_parameters_are_offered_and_nothing_else()
    {
        var ppd = new TestQueue(Server).Ppd;
        PpdChecks.PassesCupstestppd(ppd.Text);
        Assert.That(
            ppd.Text,
            Does.Contain("*OpenUI *Toner/Tonersparen f<FC>r Entw<FC>rfe: PickOne")
                .And.Contain("*Toner -1/Less: \"\"")
                .And.Contain("*InputSlot Top/Oberes Fach: \"\"")
                .And.Contain("*DefaultInputSlot: Bottom")
                .And.Contain("*ParamCustomPin Digits/PIN: 1 passcode 4 8")
                .And.Contain("*UIConstraints: *InputSlot Top *Toner -1")
                .And.Contain("*UIConstraints: *Offset Rotate *Toner -1")
                .And.Not.Contain("*Offset Rotate *InputSlot")
        );
        Assert.That(ppd.Text, Does.Not.Match("secret|/opt|InsideCode|Finisher|Shift|program|JCL|Toner Off \\*"));
    }

    [TestCase("InputSlot=Top", "InputSlot", "Upper")]
    [TestCase("InputSlot=Upper", "InputSlot", "Upper")]
    [TestCase("InputSlot=UpperRear", "InputSlot", "UpperRear")]
    [TestCase("media-source=bottom", "InputSlot", "Lower")]
    [TestCase("Resolution=1200dpi", "JCLResolution", "1200x1200dpi")]
    [TestCase("StapleLocation=UpperLeft", "StapleLocation", "UpperLeft")]
    [TestCase("StapleLocation=None", "StapleLocation", "Off")]
    [TestCase("toner=-1", "Toner", "-1")]
    [TestCase("Pin=Custom.1234", "Pin", "Custom.1234")]
    public void The_driver_is_given_each_choice_in_its_own_words(string option, string name, string value)
    {
        var queue = new TestQueue(Server);
        Assert.That(queue.Sent(option)[name], Is.EqualTo(value));
        Assert.That(queue.Plans(option)[0].Ignored, Is.Empty);
    }

    [TestCase("Auto", "ColorModel=Gray", "Grayscale")]
    [TestCase("Color", "print-color-mode=monochrome", "Grayscale")]
    [TestCase("Grayscale", "ColorModel=RGB", "Color")]
    [TestCase("Auto", "ColorModel=RGB", null)]
    [TestCase("Grayscale", "", null)]
    public void Grey_and_colour_reach_the_driver_under_its_names(string usual, string option, string? given)
    {
        var choices = "*ColorModel Auto: \"\"\n*ColorModel Color: \"\"\n*ColorModel Grayscale: \"\"\n";
        var queue = new TestQueue(With($"*OpenUI *ColorModel: PickOne\n*DefaultColorModel: {usual}\n{choices}"));
        Assert.That(queue.Sent(option).GetValueOrDefault("ColorModel"), Is.EqualTo(given));
        Assert.That(queue.GeneratedDefaults["ColorModel"], Is.EqualTo(usual == "Grayscale" ? "Gray" : "RGB"));
    }

    /// <summary>As in the PPDs of HP, Konica Minolta, Lexmark, Sharp and Oki. The first choice is the default.</summary>
    [TestCase("HPColorAsGray", "No Yes", "ColorModel=Gray", "Yes")]
    [TestCase("HPColorAsGray", "Yes No", "print-color-mode=color", "No")]
    [TestCase("HPColorAsGray", "No Yes", "ColorModel=RGB HPColorAsGray=Yes", "Yes")]
    [TestCase(
        "HPColorAsGray",
        "No Yes",
        "PageSize=A4 Duplex=None Collate=True HPColorAsGray=No ColorModel=Gray",
        "Yes"
    )]
    [TestCase("SelectColor", "Auto Color Grayscale", "print-color-mode=monochrome", "Grayscale")]
    [TestCase("SelectColor", "Grayscale Auto Color", "ColorModel=RGB", "Color")]
    [TestCase("ColorMode", "PrinterS TrueM FalseM", "ColorModel=Gray", "FalseM")]
    [TestCase("ARCMode", "CMAuto CMColor CMBW", "ColorModel=RGB", null)]
    [TestCase("OutputMode", "Normal Fast Best", "cupsPrintQuality=Draft", "Fast")]
    [TestCase("OutputMode", "Best Fast Normal", "print-quality=4", "Normal")]
    [TestCase("OutputMode", "None Medium Light", "cupsPrintQuality=High", null)]
    public void Colour_and_quality_reach_a_driver_that_has_an_option_of_its_own_for_them(
        string keyword,
        string choices,
        string options,
        string? given
    )
    {
        var lines = choices.Split(' ').Select(choice => $"*{keyword} {choice}: \"\"\n");
        var queue = new TestQueue(With($"*OpenUI *{keyword}: PickOne\n{string.Concat(lines)}"));
        Assert.That(queue.Sent(options).GetValueOrDefault(keyword), Is.EqualTo(given));
        Assert.That(queue.Sent(Untouched(queue)).Keys, Has.None.EqualTo(keyword));
    }

    [Test]
    public void A_dialog_picks_no_tray_where_the_driver_leaves_that_to_the_printer()
    {
        var queue = new TestQueue(With(Vendor.Replace("Slot: Lower", "Slot: Unknown", StringComparison.Ordinal)));
        Assert.That(queue.GeneratedDefaults["InputSlot"], Is.EqualTo("Auto"));
        Assert.That(queue.Sent(Untouched(queue)).Keys, Has.None.EqualTo("InputSlot"));
    }

    [TestCase("Toner", "-1", true)]
    [TestCase("Toner", "Plenty", false)]
    [TestCase("Tonner", "-1", false)]
    public void A_default_counts_as_offered_when_the_driver_has_it(string option, string value, bool isOffered) =>
        Assert.That(OptionOffer.Exists([Server], option, value), Is.EqualTo(isOffered));

    /// <summary>Each of these is spelled so in a vendor's PPD.</summary>
    [TestCase("Password", "Custom.4711")]
    [TestCase("JCLTonerSaveMode", "On")]
    [TestCase("cupsDarkness", "On")]
    [TestCase("ColorType", "Black&White")]
    [TestCase("Cover", "Thick(2nd)")]
    public void Names_that_only_look_reserved_or_odd_are_offered(string option, string value)
    {
        string[] choices = ["None", "On", "Black&White", "Thick(2nd)"];
        var queue = new TestQueue(
            With(
                $"*OpenUI *{option}: PickOne\n"
                    + string.Concat(choices.Select(choice => $"*{option} {choice}: \"\"\n"))
                    + $"*ParamCustom{option} Custom: 1 passcode 4 8\n"
            )
        );
        PpdChecks.PassesCupstestppd(queue.Ppd.Text);
        Assert.That(
            queue.Ppd.Text,
            Does.Contain($"*{option} Black&White:").And.Contain($"*ParamCustom{option} Custom: 1 passcode 4 8")
        );
        Assert.That(queue.Sent($"{option}={value}")[option], Is.EqualTo(value));
    }

    [Test]
    public void A_label_in_Shift_JIS_gives_way_to_the_keyword() =>
        Assert.That(
            With("*LanguageEncoding: JIS83-RKSJ\n*OpenUI *Toner/<836783>: PickOne\n*Toner A: \"\"")
                .Driver!.Options[0]
                .Label,
            Is.Empty
        );

    [Test]
    public void A_default_travels_only_when_somebody_set_it()
    {
        Assert.That(new TestQueue(Server).Sent().Keys, Has.None.AnyOf("Toner", "Pin", "InputSlot"));
        var sent = new TestQueue(Server) { Defaults = "Toner=-1 Pin=Custom.1234" }.Sent();
        Assert.That((sent["Toner"], sent["Pin"]), Is.EqualTo(("-1", "Custom.1234")));
    }

    [Test]
    public void Only_what_the_driver_lacks_is_called_dropped()
    {
        Assert.That(new TestQueue(Server).Plans("InputSlot=Tray9")[0].Ignored, Is.EqualTo(["InputSlot=Tray9"]));

        var unread = new TestQueue(Server with { Driver = null });
        Assert.That(unread.Plans("InputSlot=Upper")[0].Ignored, Is.Empty);
        var sent = unread.Sent("InputSlot=Upper printer-resolution=1200dpi");
        Assert.That((sent["InputSlot"], sent["Resolution"]), Is.EqualTo(("Upper", "1200dpi")));
    }

    [Test]
    public void In_a_cluster_a_chosen_vendor_option_picks_its_server_and_an_untouched_one_does_not()
    {
        var queue = new TestQueue(Server, Make());
        const string Dialog = "PageSize=A4 ColorModel=RGB Duplex=None Toner=Off Offset=Off";
        Assert.That(queue.Judge(Dialog).Select(verdict => verdict.CanPrint), Is.EqualTo([true, true]));
        Assert.That(
            queue.Judge($"{Dialog} Pin=Custom.1234").Select(verdict => verdict.Reason),
            Is.EqualTo(["", "cannot do Pin"])
        );
        PpdChecks.PassesCupstestppd(queue.Ppd.Text);
    }

    [Test]
    public void A_keyword_that_CUPS_or_a_filter_obeys_is_never_an_option(
        [Values(
            "cupsFilter2",
            "FoomaticRIPCommandLine",
            "Include",
            "NickName",
            "OutputOrder",
            "job-password",
            "JCLToPDFInterpreter",
            "JCLBegin"
        )]
            string keyword
    )
    {
        var server = With(
            $"*OpenUI *{keyword}: PickOne\n*{keyword} A: \"x\"\n*{keyword} B: \"y\"\n*CloseUI: *{keyword}\n"
        );
        Assert.That(server.Driver!.Options, Is.Empty);
    }

    [Test]
    public void No_text_of_a_servers_PPD_becomes_a_line_of_ours()
    {
        foreach (var (one, other) in PpdChecks.HostileText.Select(PpdChecks.HostileText).Cases(150))
        {
            var hex = Convert.ToHexString(Encoding.UTF8.GetBytes(other[..Math.Min(other.Length, 40)]));
            var ppd =
                $"*OpenUI *X/{one}: PickOne\n*DefaultX: {one}\n*X A/<{hex}>: \"\"\n*X {one}/{other}: \"{one}\"\n*X B: \"\"\n";
            var lines = new TestQueue(With(ppd))
                .Ppd.Text.Split('\n')
                .Except(new TestQueue(With("")).Ppd.Text.Split('\n'));
            Assert.That(
                lines,
                Is.All.Match(
                    """^\*(OpenUI \*X/[^:"*]+: PickOne|(CloseUI:|OrderDependency: 10 AnySetup) \*X|DefaultX: [\w.+&()-]+"""
                        + """|(en\.)?(X|Translation) [\w.+&()-]+(/[^:"*\r\n]+)?: ""|Default[A-Za-z]+: \w+)\z"""
                )
            );
        }
    }

    [Test]
    public void A_huge_PPD_gives_a_bounded_number_of_options_and_choices()
    {
        var options = Enumerable
            .Range(0, 300)
            .Select(n =>
                $"*OpenUI *O{n}: PickOne\n"
                + string.Concat(Enumerable.Range(0, n == 0 ? 999 : 30).Select(c => $"*O{n} C{c}: \"\"\n"))
            );
        var driver = With(string.Concat(options)).Driver!;
        Assert.That(driver.Options[0].Choices, Has.Length.EqualTo(DriverPpdReader.MaxChoicesEach));
        Assert.That(driver.Options.Sum(option => option.Choices.Length), Is.EqualTo(DriverPpdReader.MaxChoicesInAll));
        Assert.That(With(new string(' ', DriverPpdReader.MaxBytes)).Driver, Is.Null);
    }

    [Test]
    public void The_options_survive_the_route_file()
    {
        var route = RouteFile.Decode(RouteFile.Encode(new TestQueue(Server).Route()));
        Assert.That(route.Members[0].Capabilities, Is.EqualTo(Server));
    }

    /// <summary>What GTK sends when its user changes nothing.</summary>
    private static string Untouched(TestQueue queue) =>
        string.Join(' ', queue.Ppd.Options.Select(option => $"{option.Keyword}={option.Default}"));

    private static PrinterCapabilities With(string ppd)
    {
        var queue = Describe([
            .. OfCups,
            Keyword("media-source-supported", "top", "top", "bottom"),
            Dpi("printer-resolution-supported", 600, 1200),
        ]);
        var driver = DriverPpdReader.Read(Encoding.UTF8.GetBytes($"*PPD-Adobe: \"4.3\"\n{ppd}"), queue);
        return PrinterCapabilities.FromIpp(queue).Capabilities! with { Driver = driver };
    }
}
