using System.Text;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Faults;

public class BadPrinterTests : LabTest
{
    [Test]
    public void Each_defective_printer_is_skipped_with_a_reason_and_retried_gently_beside_a_good_one()
    {
        var client = Lab.StartClient();
        var bystander = Lab.AddPrinter("Bystander", announce: Schemes.None);
        IppAttributes Nested(int depth) =>
            [depth == 0 ? IppAttribute.Integer("x", 1) : IppAttribute.Collection("c", Nested(depth - 1))];
        (string Name, Action<EmulatedPrinter> Spoil, string Reason)[] defects =
        [
            ("Nonsense", printer => printer.Fault = Fault.Nonsense, "IPP"),
            ("Empty", printer => printer.Intercept = request => request.Reply(IppStatus.Ok), ""),
            (
                "Error",
                printer => printer.Intercept = request => request.Reply(IppStatus.InternalError),
                "InternalError"
            ),
            (
                "Deep",
                printer =>
                    printer.Intercept = request => request.Reply(IppStatus.Ok).With(IppGroupTag.Printer, Nested(40)),
                "16 deep"
            ),
            (
                "Huge",
                printer => printer.InterceptHttp = _ => Http("200 OK\r\nContent-Length: 9999999999"),
                "larger than"
            ),
            (
                "Redirect",
                printer =>
                    printer.InterceptHttp = _ =>
                        Http($"307 Moved\r\nLocation: http://{bystander.Address}:631/ipp/print"),
                "never followed"
            ),
            ("No HTTP", printer => printer.InterceptHttp = _ => "220 ftp ready\r\n\r\n"u8.ToArray(), "not valid HTTP"),
            ("Closed", printer => printer.StopListening(), "refused"),
            (
                "Driver",
                printer => printer.Model = PrinterModel.PdfOnly with { Formats = ["application/x-vendor"] },
                "format"
            ),
        ];
        var printers = defects
            .Select(defect =>
            {
                var printer = Lab.AddPrinter(defect.Name, announce: Schemes.None);
                defect.Spoil(printer);

                // Without formats in the announcement there is nothing to fall back on.
                Lab.Devices.Mdns.Announce(printer.Service().WithoutTxt("pdl", "URF"));
                return printer;
            })
            .ToList();
        client.Cups.AddQueue("Odd;queue", "file:///dev/null", "raw");
        var good = Lab.AddPrinter("Good");
        var daemon = client.StartDaemon();

        client.Cups.WaitForQueue("Good");
        client.PrintPage("Good");
        Array.ForEach(defects, defect => daemon.WaitForLog($"Skipped \"{defect.Name}\"", defect.Reason));

        using (Assert.EnterMultipleScope())
        {
            Assert.That(client.Cups.Queues, Is.EquivalentTo(["Good", "Odd;queue"]));
            Assert.That(daemon.LogLines("Skipped"), Has.Length.EqualTo(defects.Length));
            Assert.That(bystander.Connections, Is.Zero);
            Assert.That(
                good.Requests.Select(request => request.Headers["User-Agent"]),
                Is.All.EqualTo("cups-browsed IPP/2.0")
            );
        }

        var asked = printers.Single(printer => printer.Name == "Huge");
        Eventually.True(() => asked.Requests.Count >= 5);
        Assert.That(asked.Requests[4].At - asked.Requests[0].At, Is.GreaterThan(TimeSpan.FromSeconds(3.5)));
    }

    [Test]
    public void Forty_silent_printers_and_a_dozen_that_send_nonsense_do_not_hold_up_a_good_one()
    {
        var client = Lab.StartClient();
        var crowd = new Crowd(client, 52);
        foreach (var (index, printer) in crowd.Printers.Index())
        {
            printer.Fault = index < 40 ? Fault.NeverAnswer : Fault.Nonsense;
        }

        // No query can time out within the test, so the good printer gets its queue only if it waits for none of them.
        var daemon = client.StartDaemon("HttpRemoteTimeout 3600");
        daemon.WaitForLog("Ready");
        crowd.Announce();
        Eventually.True(() => crowd.Requests > 0);
        Lab.AddPrinter("Good");

        client.Cups.WaitForQueue("Good");
        Eventually.True(() => crowd.Printers.All(printer => printer.Requests.Count > 0));
    }

    [Test]
    public void A_server_that_stops_answering_but_stays_announced_costs_few_requests_and_lines_and_recovers()
    {
        var client = Lab.StartClient();
        var crowd = new Crowd(client, 24);
        crowd.Printers.ToList().ForEach(printer => printer.Fault = Fault.NeverAnswer);
        var daemon = client.StartDaemon("HttpRemoteTimeout 1\nHttpMaxRetries 20");
        crowd.Announce();
        Eventually.True(() => crowd.Printers.All(printer => printer.Requests.Count >= 3));

        crowd.Printers.ToList().ForEach(printer => printer.Fault = Fault.None);

        client.WaitUntilConfirmed(24);
        Assert.That(daemon.LogLines("Skipped"), Has.Length.EqualTo(24));
        Assert.That(crowd.Printers.Select(printer => printer.Requests.Count), Is.All.LessThan(12));
    }

    [Test]
    public void Hostile_text_stays_text_in_the_queue_the_log_and_the_status()
    {
        var client = Lab.StartClient();
        const string Payload =
            "x\"\n*FoomaticRIPCommandLine: \"touch /tmp/owned\"\n*cupsFilter2: \"a/b c/d 0 foomatic-rip\e[2J";
        var model = PrinterModel.PdfOnly.With(
            IppAttribute.Text("printer-make-and-model", Payload),
            IppAttribute.Keyword("media-type-supported", "plain", Payload)
        );
        var printer = Lab.AddPrinter("Evil", model, Schemes.None);
        Lab.Devices.Mdns.Announce(
            printer.Service().WithTxt($"note={Payload}", $"ty={Payload}") with
            {
                Name = "Evil\n../../x\e[2J",
            }
        );
        var daemon = client.StartDaemon();

        client.Cups.WaitForQueue("Evil_x_2J");
        client.PrintPage("Evil_x_2J");

        using (Assert.EnterMultipleScope())
        {
            Assert.That(client.Cups.Ppd("Evil_x_2J"), Does.Not.Match(@"(?m)^\*Foomatic|^\*cupsFilter.*foomatic"));
            Assert.That(daemon.Log.Split('\n', StringSplitOptions.RemoveEmptyEntries), Is.All.Match(@"^\d{4}-[^\e]*$"));
            Assert.That(client.CupsBrowsed("status").Output, Does.Contain("Evil ../../x [2J").And.Not.Contain("\e"));
            Assert.That(client.Cups.Queue("Evil_x_2J")!.GetString("printer-location"), Does.Not.Contain("\n"));
        }
    }

    private static byte[] Http(string status) => Encoding.ASCII.GetBytes($"HTTP/1.1 {status}\r\n\r\n");
}
