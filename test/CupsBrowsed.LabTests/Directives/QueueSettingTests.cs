using System.Diagnostics;

namespace CupsBrowsed.LabTests.Directives;

/// <summary>The directives that say how a queue is made and how long it stays.</summary>
public class QueueSettingTests : LabTest
{
    [Test]
    [EffectOf(
        "DefaultOptions",
        "NewIPPPrinterQueuesShared",
        "IPPPrinterQueueType",
        "UseCUPSGeneratedPPDs",
        "AllowResharingRemoteCUPSPrinters"
    )]
    public void A_queue_gets_the_configured_defaults_sharing_and_PPD()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Jet");
        Lab.AddCupsQueue("lobby", "ash");
        var daemon = client.StartDaemon();
        client.WaitForQueues("Jet", "lobby_ash");
        var ppd = client.Cups.Ppd("Jet");
        Assert.That(client.IsShared("Jet"), Is.False);
        Assert.That(client.Try("lpadmin", "-p", "lobby_ash", "-o", "printer-is-shared=true").ExitCode, Is.Not.Zero);

        daemon.RestartWith(
            "UseCUPSGeneratedPPDs Yes\nNewIPPPrinterQueuesShared Yes\nAllowResharingRemoteCUPSPrinters Yes"
        );
        Eventually.True(() => client.IsShared("Jet"));
        Assert.That(client.Cups.Ppd("Jet"), Is.EqualTo(ppd), "there is only one kind of PPD");
        Assert.That(client.IsShared("lobby_ash"), Is.False);
        Assert.That(client.Try("lpadmin", "-p", "lobby_ash", "-o", "printer-is-shared=true").ExitCode, Is.Zero);

        daemon.RestartWith("DefaultOptions sides=two-sided-long-edge PageSize=A5 number-up=2");
        client.Cups.WaitForQueue("Jet");
        client.Cups.WaitForJob(client.Cups.Print("Jet", TestDocument.Pdf(4)));
        var job = printer.WaitForJob();
        Assert.That(
            (job.Attributes.GetString("sides"), job.Document.PageCount),
            Is.EqualTo(("two-sided-long-edge", 2))
        );
        Assert.That(client.Cups.Ppd("Jet"), Does.Contain("*DefaultPageSize: A5"));

        daemon.RestartWith("IPPPrinterQueueType NoPPD");
        client.PrintsAPage("Jet", printer);
        Assert.That(client.Cups.Ppd("Jet"), Is.Empty);
    }

    [Test]
    [EffectOf("IPBasedDeviceURIs")]
    public void A_printer_is_addressed_by_name_by_address_or_by_one_family()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = new EmulatedPrinter(Lab.AddHost("dual"), "Dual", PrinterModel.PdfOnly);
        printer.SwitchOn();
        var link = printer.Host.Interfaces[0];
        var daemon = client.StartDaemon();
        foreach (
            var (form, host) in new[]
            {
                ("No", printer.HostName),
                ("IPv4", $"{link.Address}"),
                ("IPv6", $"[{link.Address6}]"),
            }
        )
        {
            daemon.RestartWith($"IPBasedDeviceURIs {form}");
            client.PrintsAPage("Dual", printer);
            Eventually.True(() => client.Run("lpstat", "-o") == "");
            var request = printer.Requests.Last(request => request.CarriesDocument);
            Assert.That(request.Headers["Host"], Is.EqualTo($"{host}:631"));
            Assert.That(
                form == "No" || host.Contains($"{request.LocalAddress}", StringComparison.Ordinal),
                $"{form} went to {request.LocalAddress}"
            );
        }
    }

    [Test]
    [EffectOf("DNSSDBasedDeviceURIs")]
    public void A_direct_queue_names_the_service_or_the_host()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter(
            "Secure",
            PrinterModel.PdfOnly.With(IppAttribute.Keyword("uri-authentication-supported", "negotiate", "negotiate")),
            Schemes.None
        );
        Lab.Devices.Mdns.Announce(printer.Service().WithTxt("air=negotiate"));
        var daemon = client.StartDaemon();
        Assert.That(
            client.Cups.WaitForQueue("Secure").GetString("device-uri"),
            Is.EqualTo($"ipp://Secure._ipp._tcp.local/?uuid={printer.Uuid}")
        );

        daemon.RestartWith("DNSSDBasedDeviceURIs No");
        Assert.That(
            client.Cups.WaitForQueue("Secure").GetString("device-uri"),
            Is.EqualTo($"ipp://{printer.HostName}:631/ipp/print")
        );
    }

    [Test]
    [EffectOf("AllowPlainIPPFallback")]
    public void A_job_falls_back_from_broken_TLS_only_when_allowed()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Jet", announce: Schemes.None);
        Lab.Devices.Mdns.AnnounceAll([printer.Service("_ipps._tcp") with { Port = 443 }, printer.Service()]);
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("Jet");
        Eventually.True(() => client.CupsBrowsed("status", "--json").Output.Contains(":443", StringComparison.Ordinal));
        var job = client.Cups.Print("Jet", TestDocument.Pdf(1));
        client.Cups.WaitForJob(job, IppJobState.Processing);
        Eventually.Stays(() => printer.AllJobs is [], TimeSpan.FromSeconds(2));

        daemon.ReloadWith("AllowPlainIPPFallback Yes");
        client.Cups.WaitForJob(job);
        Assert.That(printer.Jobs, Has.Count.EqualTo(1));
    }

    [Test]
    [EffectOf("KeepGeneratedQueuesOnShutdown", "KeepSleepingPrinterQueues")]
    public void Queues_can_outlast_the_announcement_and_the_daemon()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Jet");
        var daemon = client.StartDaemon("KeepSleepingPrinterQueues 7");
        client.WaitForQueues("Jet");
        var asleep = Stopwatch.StartNew();
        printer.Withdraw();
        client.WaitForQueues();
        Assert.That(asleep.Elapsed.TotalSeconds, Is.AtLeast(7));

        printer.Announce();
        daemon.RestartWith("KeepGeneratedQueuesOnShutdown Yes");
        client.WaitForQueues("Jet");
        daemon.Stop();
        client.PrintsAPage("Jet", printer);
        Eventually.True(() => client.Run("lpstat", "-o") == "");

        daemon.RestartWith("");
        daemon.RestartWith("BrowseRemoteProtocols cups\nBrowseInterval 9999");
        Assert.That(client.Cups.Queues, Is.Empty, "by default a stop removes them");
    }

    [Test]
    [EffectOf("BrowseOptionsUpdate", "CacheDir")]
    public void Saved_options_are_used_unless_the_printer_is_to_have_the_last_word()
    {
        var client = Lab.StartClient(avahi: false);
        Lab.AddPrinter("Jet");
        client.WriteFile("/var/cache/elsewhere/cups-browsed-options-Jet", "PageSize=A5\n");
        var daemon = client.StartDaemon("CacheDir /var/cache/elsewhere");
        client.Cups.WaitForQueue("Jet");
        Assert.That(client.Cups.Ppd("Jet"), Does.Contain("*DefaultPageSize: A5"));

        daemon.RestartWith("CacheDir /var/cache/elsewhere\nBrowseOptionsUpdate Static");
        client.Cups.WaitForQueue("Jet");
        Assert.That(client.Cups.Ppd("Jet"), Does.Contain("*DefaultPageSize: A4"));

        var server = new Listings.EmulatedServer(Lab, "lobby");
        daemon.RestartWith(
            $"BrowseOptionsUpdate Dynamic\nBrowseInterval 1\nBrowsePoll {server.Address}\nLocalQueueNamingRemoteCUPS RemoteName"
        );
        client.Cups.WaitForQueue("lobby");
        server.Printer.Model = PrinterModel.PdfOnly with { Media = [PrinterModel.A3] };
        Eventually.True(() => client.Cups.Ppd("lobby").Contains("*DefaultPageSize: A3", StringComparison.Ordinal));
    }

    [Test]
    [EffectOf("UpdateCUPSQueuesMaxPerCall", "PauseBetweenCUPSQueueUpdates")]
    public void Queue_changes_can_be_paced()
    {
        var client = Lab.StartClient(avahi: false);
        Array.ForEach(["A", "B", "C", "D", "E"], name => Lab.AddPrinter(name));
        var clock = Stopwatch.StartNew();
        client.StartDaemon("UpdateCUPSQueuesMaxPerCall 2\nPauseBetweenCUPSQueueUpdates 3");
        client.WaitForQueues("A", "B", "C", "D", "E");
        Assert.That(clock.Elapsed.TotalSeconds, Is.AtLeast(6), "three batches have two pauses between them");
    }

    [Test]
    [EffectOf("HttpMaxRetries")]
    public void A_printer_that_refuses_to_describe_itself_is_asked_only_so_often()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Shy");
        printer.Intercept = request =>
            request.Operation == IppOperation.GetPrinterAttributes ? request.Reply(IppStatus.InternalError) : null;
        var daemon = client.StartDaemon("HttpMaxRetries 1");
        client.Cups.WaitForQueue("Shy");
        var once = printer.Requests.Count;
        Eventually.Stays(() => printer.Requests.Count == once, TimeSpan.FromSeconds(3));

        daemon.RestartWith("HttpMaxRetries 3");
        Eventually.True(() => printer.Requests.Count > once * 3);
    }
}
