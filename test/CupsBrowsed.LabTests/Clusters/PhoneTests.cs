using System.Text.Json;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Clusters;

public class PhoneTests : LabTest
{
    [Test]
    public void A_shared_cluster_offers_phones_the_loaded_paper_after_doctors_remedy_and_their_jobs_reach_its_holder()
    {
        var server = Lab.StartServer();
        var laser = Lab.AddPrinter("Laser", Loaded(PrinterModel.Laser, PrinterModel.A4));
        var photo = Lab.AddPrinter("Photo", Loaded(PrinterModel.Photo, PrinterModel.Photo4x6, PrinterModel.Letter));
        var wide = Lab.AddPrinter("Wide", Loaded(PrinterModel.Wide, PrinterModel.A2));
        server.StartDaemon("NewIPPPrinterQueuesShared Yes\nCluster Pool: Laser Photo Wide");
        server.WaitUntilConfirmed(3);
        JsonElement check = default;
        bool DoctorSays(string text)
        {
            check = JsonDocument
                .Parse(server.CupsBrowsed("doctor", "--json").Output)
                .RootElement.Named("checks", "phones");
            return check.Text("detail")!.Contains(text, StringComparison.Ordinal);
        }

        Eventually.True(() => DoctorSays("A2 on Pool") && DoctorSays("4x6 on Pool"));
        server.Shell(check.Text("remedy")!["as root: ".Length..]);
        Eventually.True(() => DoctorSays("no shared queue"));

        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                server.Cups.Queue("Pool")!.GetStrings("media-ready"),
                Is.EquivalentTo([PrinterModel.A4, PrinterModel.Photo4x6, PrinterModel.Letter, PrinterModel.A2])
            );
            Eventually.True(() => AnnouncesAirPrintAndMopria(server));
        }

        PrintAsPhone(server, width: 10160, length: 15240);
        PrintAsPhone(server, width: 42000, length: 59400);
        Assert.That((laser.Jobs.Count, photo.Jobs.Count, wide.Jobs.Count), Is.EqualTo((0, 1, 1)));
    }

    private static PrinterModel Loaded(PrinterModel model, params string[] media) =>
        model.With(IppAttribute.Keyword("media-ready", media));

    private static bool AnnouncesAirPrintAndMopria(LabHost server) =>
        server
            .Run("avahi-browse", "--terminate", "--resolve", "--parsable", "_universal._sub._ipp._tcp")
            .Split('\n')
            .Any(line => Array.TrueForAll(["rp=printers/Pool", "URF=", "mopria-certified="], line.Contains));

    /// <summary>Phones name their paper by its measures.</summary>
    private static void PrintAsPhone(LabHost server, int width, int length)
    {
        IppAttributes size = [IppAttribute.Integer("x-dimension", width), IppAttribute.Integer("y-dimension", length)];
        IppAttributes medium = [IppAttribute.Collection("media-size", size)];
        var request = IppMessage
            .Request(IppOperation.PrintJob, Cupsd.UriOf("Pool"), IppAttribute.Named("requesting-user-name", "guest"))
            .With(IppGroupTag.Job, IppAttribute.Collection("media-col", medium));
        var job = server.Cups.Send(request, TestDocument.Pdf(1)).Attributes(IppGroupTag.Job).GetInteger("job-id");
        server.Cups.WaitForJob(job!.Value);
    }
}
