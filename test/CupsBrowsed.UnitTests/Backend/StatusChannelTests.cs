using System.Runtime.InteropServices;
using System.Text;
using CsCheck;
using CupsBrowsed.Backend.Cupsd;

namespace CupsBrowsed.UnitTests.Backend;

public class StatusChannelTests
{
    /// <summary>cupsd's buffer for one line, less its terminator.</summary>
    private const int LongestLine = 2046;

    private static readonly Gen<Supply> AnySupply = Gen.Select(
            Samples.Hostile,
            Samples.Hostile,
            Samples.Hostile,
            Gen.Int,
            Gen.Int,
            Gen.Int
        )
        .Select((name, type, color, level, low, high) => new Supply(name, type, color, level, low, high));

    [Test]
    public void Any_message_is_one_line_that_cupsd_reads_whole() =>
        Samples.Hostile.Sample(
            text =>
            {
                var lines = Lines(status =>
                    Array.ForEach(
                        [status.Debug, status.Info, status.Notice, status.Warning, (Action<string>)status.Error],
                        write => write(text)
                    )
                );
                Assert.That(
                    lines.Select(line => line.Split(' ')[0]),
                    Is.EqualTo(["DEBUG:", "INFO:", "NOTICE:", "WARNING:", "ERROR:"])
                );
            },
            seed: Samples.Seed,
            iter: 500,
            threads: 1
        );

    [Test]
    public void No_reason_from_a_printer_becomes_a_command_to_cupsd() =>
        Samples
            .Hostile.Array[0, 5]
            .Sample(
                reasons =>
                    Assert.That(
                        Lines(status => status.SetReasons(reasons)),
                        Has.All.Match("^STATE: \\+media-low(-error)?$")
                    ),
                seed: Samples.Seed,
                iter: 500,
                threads: 1
            );

    [Test]
    public void Supplies_set_their_own_attributes_with_one_value_each_by_the_rules_of_libcups()
    {
        if (!NativeLibrary.TryLoad("libcups.so.2", out _))
        {
            Assert.Ignore("libcups is not installed.");
        }

        Gen.Select(AnySupply.Array[1, 30], Samples.Hostile)
            .Sample(
                (supplies, message) =>
                {
                    var lines = Lines(status =>
                        status.Report(new PrinterStatus { Supplies = [.. supplies], SupplyMessage = message })
                    );
                    var attributes = lines.Select(line => ParseWithLibcups(line["ATTR: ".Length..]).Single()).ToList();
                    Assert.That(
                        string.Join(' ', attributes.Select(attribute => attribute.Name)),
                        Does.Match(
                            "^marker-colors marker-names marker-types marker-low-levels marker-high-levels "
                                + "marker-levels( marker-message)?$"
                        )
                    );
                    Assert.That(
                        attributes.Select(attribute => CountValues(attribute.Value)).Take(6),
                        Has.All.EqualTo(Math.Min(20, supplies.Length))
                    );
                    Assert.That(
                        attributes.Skip(6).Select(attribute => CountValues(attribute.Value)),
                        Has.All.EqualTo(1)
                    );
                },
                seed: Samples.Seed,
                iter: 200,
                threads: 1
            );
    }

    [Test]
    public void Only_changes_are_written_and_an_earlier_jobs_reasons_are_cleared()
    {
        var lines = Lines(
            status =>
            {
                Array.ForEach([1, 2], _ =>
                {
                    status.SetReasons(["toner-low-warning", "none", "paused"]);
                    status.SetConnecting(false);
                    status.Info("Printing");
                    status.Pages(3);
                });
            },
            queueReasons: "media-jam-error,com.example-own,connecting-to-device"
        );

        Assert.That(
            lines,
            Is.EqualTo([
                "STATE: -media-jam-error",
                "STATE: +toner-low-warning",
                "STATE: -connecting-to-device",
                "INFO: Printing",
                "PAGE: total 3",
            ])
        );
    }

    private static string[] Lines(Action<StatusChannel> write, string? queueReasons = null)
    {
        using var output = new MemoryStream();
        write(new StatusChannel(output, queueReasons));
        var lines = Encoding.UTF8.GetString(output.ToArray()).Split('\n')[..^1];
        Assert.That(
            lines.Where(line => Encoding.UTF8.GetByteCount(line) > LongestLine || line.Any(char.IsControl)),
            Is.Empty
        );
        return lines;
    }

    /// <summary>cupsd parts a list at each comma outside quotes.</summary>
    private static int CountValues(string list)
    {
        Assert.That(list, Does.Not.Contain("\\").And.Not.Contain("'"));
        return 1 + list.Split('"').Where((_, i) => i % 2 == 0).Sum(outside => outside.Count(c => c == ','));
    }

    private static List<(string Name, string Value)> ParseWithLibcups(string text)
    {
        var options = IntPtr.Zero;
        var count = ParseOptions(Encoding.UTF8.GetBytes(text + "\0"), 0, ref options);
        string Field(int index) => Marshal.PtrToStringUTF8(Marshal.ReadIntPtr(options, index * IntPtr.Size))!;
        List<(string, string)> parsed = [.. Enumerable.Range(0, count).Select(i => (Field(2 * i), Field((2 * i) + 1)))];
        FreeOptions(count, options);
        return parsed;
    }

    [DllImport("libcups.so.2", EntryPoint = "cupsParseOptions")]
    private static extern int ParseOptions(byte[] text, int count, ref IntPtr options);

    [DllImport("libcups.so.2", EntryPoint = "cupsFreeOptions")]
    private static extern void FreeOptions(int count, IntPtr options);
}
