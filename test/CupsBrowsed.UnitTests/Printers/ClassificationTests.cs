using System.Text.Json;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Lab;
using CupsBrowsed.Printing;
using static CupsBrowsed.UnitTests.Printers.Sightings;

namespace CupsBrowsed.UnitTests.Printers;

public class ClassificationTests
{
    private static readonly Settings WithOldProtocols = new() { CreateLpdSocketPrinterQueues = true };

    [TestCase("pdl=image/urf", null)]
    [TestCase("pdl=", null)]
    [TestCase("pdl=application/vnd.hp-PCL|product=(Brother HL-2270DW)", null)]
    [TestCase("pdl=application/vnd.hp-PCL|product=(HP LaserJet 4)", null)]
    [TestCase("pdl=application/vnd.hp-PCL|product=(HP DeskJet 900)", "no format")]
    [TestCase("pdl=application/octet-stream,application/vnd.epson.escpr", "no format")]
    [TestCase("rp=ipp/print|rfo=ipp/faxout|Fax=T", null)]
    [TestCase("rfo=printers/fax|printer-type=0x1006", "fax")]
    [TestCase("printer-type=0x41006", "fax")]
    [TestCase("printer-type=0x4|product=Unknown", "raw queue (CreateRemoteRawPrinterQueues")]
    public void An_ipp_announcement_is_judged_by_its_txt_record(string txt, string? reason) =>
        Assert.That(
            Classification.OfSighting(Native("P", txt: txt.Split('|')), new Settings()),
            reason is null ? Is.Null : Does.Contain(reason)
        );

    [TestCase("pdl=application/postscript", null)]
    [TestCase("pdl=image/urf", "no format")]
    [TestCase("pdl=", "no format")]
    [TestCase("printer-type=0x1006", "LPD gateway")]
    public void An_lpd_announcement_needs_a_page_language_and_must_be_no_gateway(string txt, string? reason) =>
        Assert.That(
            Classification.OfSighting(Native("P", Protocol.Lpd, txt: txt), WithOldProtocols),
            reason is null ? Is.Null : Does.Contain(reason)
        );

    [Test]
    public void Every_real_announcement_is_classified_rightly()
    {
        var corpus = Repository.Corpus ?? throw new IgnoreException("The corpus is not beside the repository.");
        using var records = JsonDocument.Parse(File.ReadAllBytes(Path.Combine(corpus, "txt-records.json")));
        Assert.That(records.RootElement.GetArrayLength(), Is.GreaterThan(30));
        foreach (var record in records.RootElement.EnumerateArray())
        {
            var name = record.GetProperty("name").GetString() ?? "Unnamed";
            var isIpp = record.GetProperty("type").GetString()!.StartsWith("_ipp", StringComparison.Ordinal);
            var txt = TxtRecord.Parse(record.GetProperty("txt").EnumerateArray().Select(item => item.GetString()!));
            var sighting = Native(name, isIpp ? Protocol.Ipp : Protocol.AppSocket) with { Txt = txt };

            // Each IPP service can be printed to; the others speak a vendor's language or raster alone. Printopia only
            // looks like CUPS.
            using (Assert.EnterMultipleScope())
            {
                Assert.That(
                    Classification.OfSighting(sighting, WithOldProtocols),
                    isIpp ? Is.Null : Does.Contain("no format"),
                    name
                );
                Assert.That(
                    sighting.IsCupsQueue,
                    Is.EqualTo(name.Contains(" @ ", StringComparison.Ordinal) && txt["ty"] != "Printopia Printer"),
                    name
                );
                Assert.That(sighting.Model, Is.Not.Empty.And.Not.StartsWith("("), name);
            }
        }
    }
}
