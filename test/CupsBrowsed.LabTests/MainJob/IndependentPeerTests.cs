namespace CupsBrowsed.LabTests.MainJob;

/// <summary>The whole job against peers that share no code with us: appear, print, go.</summary>
public class IndependentPeerTests : LabTest
{
    [TestCase("ipp")]
    [TestCase("ipps")]
    public void Ippeveprinter_on_one_scheme_gets_a_queue_prints_and_goes(string scheme)
    {
        var client = Lab.StartClient();
        client.StartDaemon();

        // By itself it always announces both schemes.
        var host = Lab.AddHost("hallway");
        var printer = IppEvePrinter.Start(host, "Hallway", formats: "application/pdf", arguments: ["-r", "off"]);
        var service = host.PublishThroughAvahi(
            new DnsSdService("Hallway", $"_{scheme}._tcp", "", printer.Port).WithTxt(
                "rp=ipp/print",
                "ty=Test Printer",
                "pdl=application/pdf"
            )
        );
        PrintTwoPages(client, "Hallway");

        Assert.That(
            printer.Documents.Single().PageTexts,
            Is.EqualTo(["Page 2", "Page 1"]),
            "Its output bin is face up, so the last page goes first."
        );
        Assert.That(printer.LogLines("Connection now encrypted"), scheme == "ipps" ? Is.Not.Empty : Is.Empty);

        service.Dispose();
        ExpectToGo(client, "Hallway");
    }

    [Test]
    public void Ippeveprinter_on_both_schemes_and_families_gets_one_queue_prints_and_goes()
    {
        var client = Lab.StartClient();
        client.StartDaemon();
        var printer = IppEvePrinter.Start(Lab.AddHost("hallway"), "Hallway Printer", formats: "image/pwg-raster");
        PrintTwoPages(client, "Hallway_Printer");

        var document = printer.Documents.Single();
        Assert.That((document.Format, document.PageCount), Is.EqualTo(("image/pwg-raster", 2)));

        printer.Stop();
        ExpectToGo(client, "Hallway_Printer");
    }

    [Test]
    public void A_queue_shared_by_another_cupsd_gets_one_queue_prints_and_goes()
    {
        var client = Lab.StartClient();
        client.StartDaemon();
        var server = Lab.StartServer();
        var printer = Lab.AddPrinter("Behind the server", announce: Schemes.None);
        server.Cups.AddQueue("Office", printer.Uri, shared: false);
        server.Cups.Lpadmin("-p", "Office", "-o", "printer-is-shared=true");
        PrintTwoPages(client, "Office_server");

        Assert.That(printer.WaitForJob().Document.PageTexts, Is.EqualTo(["Page 1", "Page 2"]));

        server.Cups.Lpadmin("-x", "Office");
        ExpectToGo(client, "Office_server");
    }

    private static void PrintTwoPages(LabHost client, string queue)
    {
        Assert.That(client.Cups.WaitForQueue(queue).GetString("device-uri"), Is.EqualTo($"implicitclass://{queue}/"));
        client.Cups.WaitForJob(client.Cups.Print(queue, TestDocument.Pdf(2)));
        Assert.That(client.Cups.Queues, Is.EqualTo([queue]));
    }

    private static void ExpectToGo(LabHost client, string queue)
    {
        client.Cups.WaitForNoQueue(queue);
        Assert.That(client.Cups.Queues, Is.Empty);
        Assert.That(client.Cups.TimesQueueWas("added", queue), Is.EqualTo(1));
    }
}
