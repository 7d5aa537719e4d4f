using CupsBrowsed.LabTests.Directives;
using CupsBrowsed.LabTests.Packaging;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Clusters;

public class PhoneTests : LabTest
{
    private const string InitScript = "/etc/init.d/cups-browsed";

    [Test]
    [EffectOf("OfferLoadedMedia")]
    public void A_shared_cluster_offers_phones_the_loaded_paper_and_their_jobs_reach_its_holder()
    {
        const string Lines = "NewIPPPrinterQueuesShared Yes\nCluster Pool: Laser Other Photo Wide\nBrowseInterval 1\n";
        var server = Lab.StartServer();
        var laser = Lab.AddPrinter("Laser", Loaded(PrinterModel.Laser, PrinterModel.A4));
        var other = Lab.AddPrinter("Other", Loaded(PrinterModel.Laser, PrinterModel.Letter));
        var photo = Lab.AddPrinter("Photo", Loaded(PrinterModel.Photo, PrinterModel.Photo4x6));
        var wide = Lab.AddPrinter("Wide", Loaded(PrinterModel.Wide, PrinterModel.A4));
        var stock = server.ReadFile("/etc/cups/cupsd.conf");
        server.Run(Packages.InstallDeb(server, Packages.Deb));
        server.WriteFile(Daemons.ConfigurationFile, Lines + "OfferLoadedMedia No");
        server.Run(InitScript, "start");
        server.WaitUntilConfirmed(4);
        Eventually.True(() =>
            server.CupsBrowsed("doctor").Output.Contains("cupsctl ReadyPaperSizes=", StringComparison.Ordinal)
        );
        Assert.That(server.ReadFile("/etc/cups/cupsd.conf"), Is.EqualTo(stock));
        Assert.That(HasCertificateRight(server), Is.False);

        server.WriteFile(Daemons.ConfigurationFile, Lines);
        server.Run(InitScript, "reload");
        WaitUntilOffered(server, PrinterModel.A4, PrinterModel.Letter, PrinterModel.Photo4x6);
        wide.Model = Loaded(PrinterModel.Wide, PrinterModel.A2);
        WaitUntilOffered(server, PrinterModel.A4, PrinterModel.Letter, PrinterModel.Photo4x6, PrinterModel.A2);
        Eventually.True(() => AnnouncesAirPrintAndMopria(server));
        Assert.That(
            server.ReadFile("/etc/cups/cupsd.conf"),
            Is.EqualTo(stock + "ReadyPaperSizes cups-browsed,4x6,A2,A4,Letter\n")
        );

        PrintAsPhone(server, width: 10160, length: 15240);
        PrintAsPhone(server, width: 42000, length: 59400);
        PrintAsPhone(server, width: 21590, length: 27940);
        PrintAsPhone(server, width: 21590, length: 27940);
        PrintAsPhone(server, width: 21000, length: 29700);
        Assert.That((laser.Jobs.Count, other.Jobs.Count, photo.Jobs.Count, wide.Jobs.Count), Is.EqualTo((1, 2, 1, 1)));

        Assert.That(HasCertificateRight(server), Is.True);
        server.WriteFile(Daemons.ConfigurationFile, "");
        server.Run(InitScript, "reload");
        Assert.That(HasCertificateRight(server), Is.False);
    }

    private static bool HasCertificateRight(LabHost server) =>
        server
            .Run("getfacl", "/run/cups/certs", "/run/cups/certs/0")
            .Contains(Daemons.Account, StringComparison.Ordinal);

    private static void WaitUntilOffered(LabHost server, params string[] media) =>
        Eventually.True(() =>
        {
            try
            {
                return server.Cups.Queue("Pool")?.GetStrings("media-ready").ToHashSet().SetEquals(media) == true;
            }
            catch (IppException)
            {
                // cupsd is restarting.
                return false;
            }
        });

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
