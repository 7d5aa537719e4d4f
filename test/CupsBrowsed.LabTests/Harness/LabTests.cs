using System.Security.Authentication;
using CupsBrowsed.LabTests.Platforms;

namespace CupsBrowsed.LabTests.Harness;

/// <summary>Checks the lab's own parts against CUPS, Avahi and Ghostscript, so that other tests can rely on them.</summary>
public class LabTests : LabTest
{
    [Test]
    public void CUPS_prints_to_an_emulated_printer()
    {
        var cups = Lab.StartClient(avahi: false).Cups;
        var laser = Lab.AddPrinter("Laser", PrinterModel.Laser, Schemes.None);
        var raster = Lab.AddPrinter("Raster", PrinterModel.RasterOnly, Schemes.None);
        cups.AddQueue("laser", laser.Uri.Replace("ipp:", "ipps:", StringComparison.Ordinal));
        SystemQuirks.RequireHandMadeQueueFor(raster.Description);
        cups.AddQueue("raster", raster.Uri);

        cups.Print("raster", TestDocument.Pdf(2));
        cups.WaitForJob(cups.Print("laser", TestDocument.Pdf(2), "sides=two-sided-long-edge"));

        var job = laser.WaitForJob();
        Assert.That(job.Document.PageTexts, Is.EqualTo(["Page 1", "Page 2"]));
        Assert.That(job.Attributes.GetString("sides"), Is.EqualTo("two-sided-long-edge"));
        Assert.That(job.Request.Tls, Is.Not.EqualTo(SslProtocols.None));
        Assert.That(raster.WaitForJob().Document.Pages.Select(page => page.Resolution), Is.EqualTo([300, 300]));
        Assert.That(cups.QueueWrites, Is.Positive);
        cups.AddQueue("plain", laser.Uri, "raw");
        Assert.That(cups.TimesQueueWas("added", "plain"), Is.EqualTo(1));
    }

    [Test]
    public void Avahi_sees_services_come_and_go()
    {
        var client = Lab.StartClient();
        var early = Lab.AddPrinter("Early");
        var browser = client.Start("browser", "avahi-browse", "--parsable", "--resolve", "_ipp._tcp");
        browser.WaitForLog("=;eth0;IPv4;Early", $"{early.Address};631", "rp=ipp/print");

        var host = Lab.AddHost("modern", Addressing.LinkLocal);
        new EmulatedPrinter(host, "Modern", PrinterModel.Photo).Announce();
        browser.WaitForLog("=;eth0;IPv6;Modern", $"{host.Interfaces[0].LinkLocal}");

        client.PublishThroughAvahi(
            new DnsSdService("Usb", "_ipp._tcp", "localhost", 60000).WithTxt("rp=usb"),
            loopbackOnly: true
        );
        browser.WaitForLog("=;lo;IPv4;Usb", "127.0.0.1;60000", "rp=usb");

        new Crowd(client, 30).Announce();
        Eventually.True(() => browser.LogLines("=;eth0;IPv4;Crowd").Length == 30);

        early.Withdraw();
        browser.WaitForLog("-;eth0;IPv4;Early");
        Assert.That(
            Lab.Devices.Mdns.Queries.SelectMany(query => query.Questions),
            Has.Some.EqualTo(new DnsQuestion("_ipp._tcp.local", DnsType.Pointer))
        );
    }

    [Test]
    public void A_host_changes_nothing_outside_itself_and_its_services_restart()
    {
        var client = Lab.StartClient();
        client.Shell("touch /etc/lab-mark /usr/lab-mark /var/lab-mark /run/lab-mark");
        client.Cups.AddQueue("kept", "file:///dev/null", "raw");

        client.Cups.Freeze();
        client.Cups.Thaw();
        client.Cups.Restart();
        client.Avahi.Kill();
        client.Avahi.Start();
        client.Dbus.Kill();
        client.Avahi.Stop();
        client.StartAvahi();
        client.Interfaces[0].Down();
        client.Interfaces[0].Up();
        client.AddUser("ann", "secret", "lpadmin");

        Assert.That(client.Cups.Queues, Is.EqualTo(["kept"]));
        Assert.That(client.Cups.Usage.ResidentBytes, Is.Positive);
        Assert.That(client.Run(LabHost.As("ann", "id", "-Gn")), Is.EqualTo("ann lpadmin\n"));
        Assert.That(
            new[] { "/etc", "/usr", "/var", "/run" }.Where(folder => File.Exists($"{folder}/lab-mark")),
            Is.Empty
        );
        Assert.That(client.Run("ip", "route", "show", "default"), Is.Empty);
    }

    [TestCase("appleraster", "image/urf", 150)]
    [TestCase("pwgraster", "image/pwg-raster", 150)]
    [TestCase("pclm", "application/PCLm", 150)]
    [TestCase("pxlcolor", "application/vnd.hp-PCLXL", 150)]
    [TestCase("ljet4", "application/vnd.hp-PCL", 150)]
    [TestCase("ps2write", "application/postscript", null)]
    public void Pages_are_counted_in_every_format(string device, string format, int? resolution)
    {
        if (device.Contains("pclm", StringComparison.Ordinal) && !Ghostscript.WritesSoundPclm)
        {
            Assert.Ignore("This Ghostscript's own PCLm is damaged.");
        }

        var file = Path.GetTempFileName();
        new Command(
            "gs",
            "-q",
            $"-sDEVICE={device}",
            "-r150",
            "-dcupsColorSpace=18",
            "-dcupsBitsPerColor=8",
            "-o",
            file,
            "-"
        )
        {
            Input = TestDocument.Pdf(3),
        }.Run();
        var document = PrintedDocument.Inspect(File.ReadAllBytes(file));
        File.Delete(file);

        Assert.That(document.Format, Is.EqualTo(format));
        Assert.That(document.Pages.Select(page => page.Resolution), Is.EqualTo([resolution, resolution, resolution]));
    }
}
