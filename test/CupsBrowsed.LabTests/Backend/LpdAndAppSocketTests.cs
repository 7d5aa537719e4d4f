using CupsBrowsed.Printing;

namespace CupsBrowsed.LabTests.Backend;

public class LpdAndAppSocketTests : LabTest
{
    private static readonly string[] Txt = ["ty=Lab Old 10", "product=(Lab Old 10)", "pdl=application/pdf"];

    [Test]
    public void Lpd_and_appsocket_printers_get_queues_and_share_a_clusters_work()
    {
        var client = Lab.StartClient();
        var (gateway, behind) = StartLpdPrinter();
        var box = Lab.AddHost("box");
        var raw = new SocketPrinter(box);
        gateway.Mdns.Announce(
            new DnsSdService("Line", "_printer._tcp", "line.local", 515).WithTxt([.. Txt, "rp=text"])
        );
        box.Mdns.Announce(new DnsSdService("Jet", "_pdl-datastream._tcp", "jet.local", 9100).WithTxt(Txt));
        var daemon = client.StartDaemon("CreateLPDSocketPrinterQueues Yes\n");

        foreach (var queue in new[] { "Line", "Jet" })
        {
            client.Cups.WaitForQueue(queue);
            client.Cups.WaitForJob(
                client.Cups.Print(queue, TestDocument.Pdf(2), "-n", "2", "-t", "Büro plan", "-U", "ann")
            );
        }

        string[] twice = ["Page 1", "Page 2", "Page 1", "Page 2"];
        Assert.That(behind.WaitForJob().Document.PageTexts, Is.EqualTo(twice));
        Assert.That(PrintedDocument.Inspect(raw.WaitForJob()).PageTexts, Is.EqualTo(twice));
        var job = gateway.Cups.Job(1);
        Assert.That(
            (job.GetString("job-name"), job.GetString("job-originating-user-name")),
            Is.EqualTo(("Büro plan", "ann"))
        );

        daemon.Stop();
        client.StartDaemon("CreateLPDSocketPrinterQueues Yes\nCluster old: Line Jet\n");
        client.WaitForMembers("old", 2);
        void PrintTwo() =>
            Array.ForEach([1, 2], _ => client.Cups.WaitForJob(client.Cups.Print("old", TestDocument.Pdf())));

        PrintTwo();
        behind.WaitForJob(2);
        raw.WaitForJob(2);

        raw.Dispose();
        PrintTwo();
        behind.WaitForJob(4);
    }

    [Test]
    public void An_lpd_job_waits_for_a_rejecting_server_and_comes_from_a_reserved_port_when_privileged()
    {
        var client = Lab.StartClient(avahi: false);
        var (gateway, behind) = StartLpdPrinter();
        var queue = new RoutedQueue(
            client,
            "line",
            [
                new Member
                {
                    Id = "line",
                    Name = "Line",
                    IsCupsQueue = false,
                    Announced = true,
                    Endpoints = [new Endpoint(Protocol.Lpd, "line.local", 515, "text", [$"{gateway.Address}"])],
                    Capabilities = PrinterCapabilities.FromTxt(TxtRecord.Parse(Txt)).Capabilities,
                },
            ]
        );
        bool UsedReservedPort() =>
            client.Run("ss", "-Htan", "( sport >= :721 and sport <= :731 ) and dport = :515").Length > 0;

        gateway.Run("cupsreject", "text");
        var id = queue.Print();
        queue.WaitForMessage("Waiting: Line is rejecting jobs");
        gateway.Run("cupsaccept", "text");
        client.Cups.WaitForJob(id);
        behind.WaitForJob();
        Assert.That(UsedReservedPort(), Is.False);

        // cupsd runs a backend as root when nobody else may.
        client.Run("chmod", "700", Daemons.Backend);
        queue.PrintToEnd();
        Assert.That(UsedReservedPort());
        behind.WaitForJob(2);
    }

    private (LabHost Gateway, EmulatedPrinter Behind) StartLpdPrinter()
    {
        var gateway = Lab.StartClient("gateway", avahi: false);
        var behind = Lab.AddPrinter("Behind", announce: Schemes.None);
        gateway.Cups.AddQueue("text", behind.Uri, "raw");
        gateway.StartCupsLpd();
        return (gateway, behind);
    }
}
