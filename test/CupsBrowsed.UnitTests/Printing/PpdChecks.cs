using System.Text;
using System.Text.RegularExpressions;
using CsCheck;
using CupsBrowsed.Lab;

namespace CupsBrowsed.UnitTests.Printing;

internal static partial class PpdChecks
{
    /// <summary>Text that tries to get out of a quoted value, a label, a keyword or a line.</summary>
    public static Gen<string> HostileText { get; } =
        Gen.OneOf(
            Gen.String,
            Gen.String["aZ09 \"'\\\n\r\0\t*:/<>(){}%=,.-_\u0085\u2028ü"],
            Gen.OneOfConst(
                "x\"\n*FoomaticRIPCommandLine: \"id",
                "\r*cupsFilter2: \"a/b c/d 0 foomatic-rip\"",
                "a/b: \"c\"",
                "<0A>*Include: \"/x\"",
                "Custom",
                "custom.1",
                "",
                new string('m', 400)
            ),
            Gen.Select(
                Gen.OneOfConst("iso_a4", "custom_min", "RS", "Custom.", "w"),
                Gen.String["0123456789x_.min\n\"*"],
                (head, tail) => head + tail
            )
        );

    /// <summary>The same cases on every run.</summary>
    public static IEnumerable<T> Cases<T>(this Gen<T> generator, int count, uint seed = 1)
    {
        var random = new PCG(seed, 42);
        return Enumerable.Range(0, count).Select(_ => generator.Generate(random, null, out var _));
    }

    public static void PassesCupstestppd(string ppd)
    {
        var result = new Command("cupstestppd", "-") { Input = Encoding.ASCII.GetBytes(ppd) }.Try();
        Assert.That(result.ExitCode, Is.Zero, result.Output + result.Error);
        Assert.That(result.Output, Does.Not.Contain("conflict"));
    }

    /// <summary>Every line is one whole entry with a keyword of ours, and the only code is ours.</summary>
    public static void HoldsOnlyOurLines(string ppd)
    {
        foreach (var line in ppd.TrimEnd('\n').Split('\n'))
        {
            if (line.Length > 255 || !OurLine().IsMatch(line))
            {
                Assert.Fail($"A foreign line: {line}");
            }
        }
    }

    [GeneratedRegex(
        """
            ^\*(
              (PPD-Adobe|FormatVersion|FileVersion|PSVersion|LanguageLevel|PCFileName|Manufacturer|ModelName|Product
                |NickName|ShortNickName|Throughput|cupsVersion|APRemoteQueueID|cupsJobPassword|HWMargins
                |MaxMediaWidth|MaxMediaHeight|cupsPclm[A-Za-z]+):\ "[A-Za-z0-9\ .,/+()-]*"
              | (LanguageVersion|LanguageEncoding|ColorDevice|LandscapeOrientation|cupsSingleFile|cupsSNMPSupplies
                |cupsManualCopies|cupsBackSide|cupsJobAccountId|cupsJobAccountingUserId|Default[A-Za-z-]+):\ [A-Za-z0-9._+-]+
              | PageStackOrder\ [A-Za-z0-9._]{1,40}:\ (Normal|Reverse)
              | cups(Urf|PwgRasterDocumentType)Supported:\ "[A-Za-z0-9,_-]+"
              | cupsFilter:\ "application/vnd.cups-pdf\ 0\ -"
              | cupsFilter2:\ "[A-Za-z/.-]+\ [A-Za-z/.-]+\ 0\ (-|gstopxl|rastertohp)"
              | OpenUI\ \*[A-Za-z-]+/[A-Za-z\ -]+:\ (PickOne|Boolean)
              | CloseUI:\ \*[A-Za-z-]+ | OrderDependency:\ 10\ AnySetup\ \*[A-Za-z-]+
              | (PageSize|PageRegion|InputSlot|MediaType|ColorModel|Duplex|cupsPrintQuality|Resolution|OutputBin
                |Collate|StapleLocation|FoldType|PunchMedia|CutMedia|Booklet)
                \ [A-Za-z0-9._]{1,40}(/[A-Za-z0-9\ .,+()\#-]+)?:
                \ "(<<(/[A-Za-z]+(\[[0-9.\ ]+\]|\ [0-9]+|\ true|\ false|/DeviceGray))+>>setpagedevice)?"
              | (cupsFinishingTemplate|print-(scaling|content-optimize|rendering-intent))\ [\w.+-]{1,40}(/[\w\ .+-]+)?:\ ""
              | (ImageableArea|PaperDimension)\ [A-Za-z0-9.]+:\ "[0-9.\ ]+"
              | ParamCustomPageSize\ [A-Za-z]+:\ [1-5]\ (points|int)\ [0-9.]+\ [0-9.]+
              | CustomPageSize\ True:\ "pop\ pop\ pop\ <</PageSize\[5\ -2\ roll\]/ImagingBBox\ null>>setpagedevice"
              | cupsIPPFinishings\ [0-9]+/[a-z-]+:\ "\*[A-Za-z]+\ [A-Za-z]+"
              | UIConstraints:(\ \*[A-Za-z]+\ [A-Za-z0-9._+-]+){2}
            )\z
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex OurLine();
}
