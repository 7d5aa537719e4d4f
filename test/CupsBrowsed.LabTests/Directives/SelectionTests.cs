using CupsBrowsed.LabTests.Listings;

namespace CupsBrowsed.LabTests.Directives;

/// <summary>The directives that choose which printers get a queue.</summary>
public class SelectionTests : LabTest
{
    [Test]
    [EffectOf("CreateIPPPrinterQueues")]
    public void Each_class_of_IPP_printer_can_be_chosen()
    {
        var client = Lab.StartClient();
        var formats = new Dictionary<string, string>
        {
            ["Pdf"] = "application/pdf",
            ["Pwg"] = "image/pwg-raster",
            ["Urf"] = "image/urf",
            ["Pclm"] = "application/PCLm",
            ["Script"] = "application/postscript",
        };
        foreach (var (name, format) in formats)
        {
            Lab.AddPrinter(name, PrinterModel.PdfOnly with { Formats = [format] });
        }

        var usb = new EmulatedPrinter(
            client,
            "Usb",
            PrinterModel.PdfOnly with
            {
                Formats = ["application/postscript"],
            },
            System.Net.IPAddress.Loopback,
            60000
        );
        usb.Listen();
        client.PublishThroughAvahi(usb.Service(), loopbackOnly: true);
        string[] all = [.. formats.Keys, "Usb"];
        var daemon = client.StartDaemon();
        client.WaitForQueues(all);

        (string Class, string[] Queues)[] choices =
        [
            ("No", []),
            ("LocalOnly", ["Usb"]),
            ("Driverless", ["Pdf", "Pwg", "Urf", "Pclm"]),
            ("Everywhere", ["Pwg"]),
            ("AppleRaster", ["Urf"]),
            ("PCLm", ["Pclm"]),
            ("PDF", ["Pdf"]),
        ];
        foreach (var (wanted, queues) in choices)
        {
            daemon.RestartWith($"CreateIPPPrinterQueues {wanted}");
            daemon.WaitForSkips($"CreateIPPPrinterQueues at {Daemons.ConfigurationFile}:1", all.Except(queues));
            client.WaitForQueues(queues);
        }
    }

    [Test]
    [EffectOf(
        "CreateRemoteCUPSPrinterQueues",
        "CreateRemoteRawPrinterQueues",
        "CreateLPDSocketPrinterQueues",
        "OnlyUnsupportedByCUPS"
    )]
    public void Each_kind_of_printer_has_its_switch()
    {
        var (client, server) = (Lab.StartClient(), Lab.StartServer());
        var behind = server.Share("office");
        server.Cups.AddQueue("till", behind.Uri, "raw");
        Lab.AddPrinter("Modern");
        Lab.AddPrinter("Script", PrinterModel.PdfOnly with { Formats = ["application/postscript"] });
        Lab.Devices.Mdns.Announce(
            new DnsSdService("Socket", "_pdl-datastream._tcp", "socket.local", 9100).WithTxt(
                "ty=Old Laser",
                "pdl=application/postscript"
            )
        );

        var daemon = client.StartDaemon();
        daemon.WaitForSkips("CreateRemoteRawPrinterQueues", "till");
        client.WaitForQueues("Modern", "Script", "office_server");

        daemon.RestartWith("CreateRemoteRawPrinterQueues Yes\nCreateLPDSocketPrinterQueues Yes");
        client.WaitForQueues("Modern", "Script", "office_server", "till_server", "Socket");

        daemon.RestartWith("CreateRemoteCUPSPrinterQueues No");
        daemon.WaitForSkips("CreateRemoteCUPSPrinterQueues", "office");
        client.WaitForQueues("Modern", "Script");

        daemon.RestartWith("OnlyUnsupportedByCUPS Yes");
        daemon.WaitForSkips("OnlyUnsupportedByCUPS", "Modern", "office");
        client.WaitForQueues("Script");
    }

    [Test]
    [EffectOf("BrowseAllow", "BrowseDeny", "BrowseOrder", "BrowseFilter")]
    public void Access_rules_and_filters_choose_among_announced_printers([Values] bool avahi)
    {
        var client = Lab.StartClient(avahi: avahi);
        var near = Lab.AddPrinter("Near");
        var dual = new EmulatedPrinter(Lab.AddHost("dual"), "Dual", PrinterModel.Laser);
        dual.SwitchOn();
        client.AddHostName("near.example.org", near.Address!);
        var daemon = client.StartDaemon("BrowseAllow @LOCAL");
        client.WaitForQueues("Near", "Dual");

        (string Rules, string Cause, string[] Queues)[] choices =
        [
            ("BrowseDeny All", "BrowseDeny All at", []),
            ("BrowseAllow 10.1.0.0/99", "BrowseAllow at", []),
            ("BrowseAllow near.example.org", "BrowseAllow at", ["Near"]),
            ("BrowseAllow fd00:1::/64", "BrowseAllow at", ["Dual"]),
            ($"BrowseDeny {dual.Host.Address}", "BrowseDeny", ["Near"]),
            (
                "BrowseAllow All\nBrowseDeny near.example.org\nBrowseOrder Allow,Deny",
                "BrowseDeny near.example.org at",
                ["Dual"]
            ),
            ("BrowseAllow All\nBrowseDeny near.example.org\nBrowseOrder Deny,Allow", "", ["Near", "Dual"]),
            ("BrowseFilter NOT name ^n[[:alpha:]]+$", "BrowseFilter", ["Dual"]),
            ("BrowseFilter Color", "BrowseFilter Color at", ["Near"]),
        ];
        foreach (var (rules, cause, queues) in choices)
        {
            daemon.RestartWith(rules);
            daemon.WaitForSkips(cause, ((string[])["Near", "Dual"]).Except(queues));
            client.WaitForQueues(queues);
        }
    }

    [Test]
    [EffectOf("BrowseRemoteProtocols", "BrowseProtocols", "DNSSDBrowser")]
    public void The_sources_and_the_DNS_SD_browser_can_be_chosen()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon("BrowseProtocols none");
        Assert.That(daemon.WaitForExit(), Is.Zero, "with nothing to do");

        daemon.RestartWith("BrowseRemoteProtocols cups");
        Eventually.True(client.HasBrowseSocket);
        Eventually.Stays(() => client.Cups.Queues is [], TimeSpan.FromSeconds(1.5));

        daemon.RestartWith("BrowseProtocols all\nDNSSDBrowser BuiltIn");
        client.WaitForQueues("Laser");
        Assert.That(client.HasBrowseSocket(), Is.False);
        Assert.That(
            client.Run("ss", "-Hulpn", "sport = 5353"),
            Does.Contain("cups-browsed"),
            "its own mDNS socket, although Avahi runs"
        );

        client.Avahi.Stop();
        daemon.RestartWith("DNSSDBrowser Avahi");
        daemon.WaitForLog("Ready");
        Eventually.Stays(() => client.Cups.Queues is [], TimeSpan.FromSeconds(1.5));
        client.Avahi.Start();
        client.WaitForQueues("Laser");
        Assert.That(client.HasBrowseSocket(), Is.False, "by default");
    }
}
