using System.Net;
using System.Net.Sockets;
using System.Text;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using static CupsBrowsed.Ipp.IppAttribute;
using static CupsBrowsed.UnitTests.Printing.Printers;

namespace CupsBrowsed.UnitTests.Printing;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public class PrinterQueryTests
{
    private readonly List<string> asked = [];

    [Test]
    public async Task A_healthy_printer_costs_one_request()
    {
        var report = await AskAsync(request =>
            Answer(
                request,
                Uri("printer-uuid", "urn:uuid:B41D07C3-1E5F-3A92-6C08-7FE2A5D93B10"),
                Text("printer-location", "Hall\n2")
            )
        );
        Assert.That(asked, Is.EqualTo(["2.0 all,media-col-database"]));
        Assert.That(
            (report.Capabilities, report.Uuid, report.Location, report.AuthInfoRequired),
            Is.EqualTo((Make(), "b41d07c3-1e5f-3a92-6c08-7fe2a5d93b10", "Hall 2", (string?)null))
        );
    }

    [TestCase(true)]
    [TestCase(false)]
    public async Task A_printer_that_rejects_IPP_2_or_hangs_up_on_it_is_asked_in_1_1(bool hangsUp)
    {
        var report = await AskAsync(request =>
            request.Version.Major == 1 ? Answer(request)
            : hangsUp ? null
            : IppMessage.Reply(request, IppStatus.VersionNotSupported)
        );
        Assert.That((report.Version, report.Capabilities), Is.EqualTo((IppVersion.V11, Make())));
    }

    [Test]
    public async Task A_printer_that_fails_on_a_combined_request_is_asked_for_its_database_alone()
    {
        var report = await AskAsync(request =>
            Wanted(request) switch
            {
                "all" => Answer(request),
                "media-col-database" => IppMessage
                    .Reply(request, IppStatus.Ok)
                    .With(
                        IppGroupTag.Printer,
                        Collection(
                            "media-col-database",
                            [
                                [Size(21000, 29700), .. Edges("", 111)],
                            ]
                        )
                    ),
                _ => IppMessage.Reply(request, IppStatus.InternalError),
            }
        );
        Assert.That(report.Capabilities!.Media.Sizes[0].Margins.Top, Is.EqualTo(111));
    }

    [Test]
    public async Task A_printer_that_knows_no_group_names_is_asked_for_single_attributes()
    {
        var report = await AskAsync(request =>
            Wanted(request).StartsWith("all", StringComparison.Ordinal)
                ? IppMessage.Reply(request, IppStatus.Ok)
                : Answer(request)
        );
        Assert.That(report.Capabilities, Is.EqualTo(Make()));
    }

    [Test]
    public async Task A_forced_version_is_the_only_one_spoken()
    {
        var report = await AskAsync(request => IppMessage.Reply(request, IppStatus.BadRequest), IppVersion.V11);
        Assert.That(asked, Has.Count.EqualTo(3).And.All.StartWith("1.1 "));
        Assert.That(
            (report.Status, report.Problem),
            Is.EqualTo((IppStatus.BadRequest, "it refused to describe itself (BadRequest)"))
        );
    }

    [Test]
    public async Task A_busy_printer_is_not_asked_again_in_other_words()
    {
        var report = await AskAsync(request => IppMessage.Reply(request, IppStatus.Busy));
        Assert.That((asked.Count, report.Status), Is.EqualTo((1, IppStatus.Busy)));
    }

    [Test]
    public void A_reply_past_a_limit_ends_the_query_at_once()
    {
        var error = Assert.ThrowsAsync<IppException>(() =>
            AskAsync(request => Answer(request, Keyword("x", Enumerable.Repeat("y", IppLimits.Printer.Values))))
        );
        Assert.That((asked.Count, error!.Failure), Is.EqualTo((1, IppFailure.TooLarge)));
    }

    [TestCase("none", "negotiate,negotiate", "negotiate")]
    [TestCase("negotiate", "requesting-user-name", "negotiate")]
    [TestCase("username,password", "none", "username,password")]
    [TestCase("none", "basic,negotiate", "username,password")]
    [TestCase("none", "none,negotiate", null)]
    public void The_authentication_that_a_printer_wants_is_told(string required, string methods, string? expected) =>
        Assert.That(
            PrinterReport
                .Of(
                    Describe(
                        Keyword("auth-info-required", required.Split(',')),
                        Keyword("uri-authentication-supported", methods.Split(','))
                    ),
                    null,
                    IppVersion.V20
                )
                .AuthInfoRequired,
            Is.EqualTo(expected)
        );

    [Test]
    public void Raw_queues_and_fax_queues_are_recognised()
    {
        var raw = PrinterReport.Of(
            Describe([.. OfCups, Text("printer-make-and-model", "Local Raw Printer")]),
            null,
            IppVersion.V20
        );
        Assert.That(raw is { IsRaw: true, IsCupsQueue: true, IsFax: false, Capabilities: null, Problem: null });
        Assert.That(PrinterReport.Of(Describe([.. OfCups, Enum("printer-type", 0x40004)]), null, IppVersion.V20).IsFax);
        Assert.That(
            PrinterReport
                .Of(
                    Describe(
                        Keyword("ipp-features-supported", "faxout"),
                        Uri("printer-uri-supported", "ipp://a/ipp/print")
                    ),
                    null,
                    IppVersion.V20
                )
                .IsFax,
            Is.False
        );
    }

    private static string Wanted(IppMessage request) =>
        string.Join(',', request.Attributes(IppGroupTag.Operation).GetStrings("requested-attributes"));

    private static IppMessage Answer(IppMessage request, params IppAttribute[] changes) =>
        IppMessage.Reply(request, IppStatus.Ok).With(IppGroupTag.Printer, Describe(changes));

    /// <summary>Queries a printer on loopback, which hangs up where <paramref name="answer"/> gives null.</summary>
    private async Task<PrinterReport> AskAsync(Func<IppMessage, IppMessage?> answer, IppVersion? forced = null)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                using var connection = await listener.AcceptTcpClientAsync();
                using var reader = new StreamReader(connection.GetStream(), Encoding.Latin1);
                var body = Array.Empty<char>();
                while (await reader.ReadLineAsync() is { Length: > 0 } line)
                {
                    body = line.Split(": ") is ["Content-Length", var length]
                        ? new char[int.Parse(length, provider: null)]
                        : body;
                }

                await reader.ReadBlockAsync(body);
                var request = IppReader.Read(Encoding.Latin1.GetBytes(body));
                asked.Add($"{request.Version} {Wanted(request)}");
                if (answer(request) is { } reply)
                {
                    await connection
                        .GetStream()
                        .WriteAsync(
                            (byte[])[.. "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n"u8, .. IppWriter.Write(reply)]
                        );
                }
            }
        });
        var patient = new IppClientOptions
        {
            ConnectTimeout = TimeSpan.FromMinutes(1),
            ReplyTimeout = TimeSpan.FromMinutes(1),
        };
        using var client = new IppClient(
            new IppEndpoint("localhost", ((IPEndPoint)listener.LocalEndpoint).Port)
            {
                Addresses = [IPAddress.Loopback],
            },
            patient
        );
        return await PrinterQuery.AskAsync(client, null, forced, CancellationToken.None);
    }
}
