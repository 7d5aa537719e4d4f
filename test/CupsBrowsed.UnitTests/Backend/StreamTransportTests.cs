using System.Net;
using System.Net.Sockets;
using System.Text;
using CsCheck;
using CupsBrowsed.Backend.Jobs;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Backend;

public class StreamTransportTests
{
    private const string Control = "Hdesk\nPann\nJReport\nldfA042desk\nUdfA042desk\nNReport\n";

    /// <summary>What an LPD server reads before each of its acknowledgements.</summary>
    private static readonly string[] LpdSteps =
    [
        "\u0002text\n",
        $"\u0002{Control.Length} cfA042desk\n",
        $"{Control}\0",
        "\u00034 dfA042desk\n",
        "data\0",
    ];

    [TestCase(5, null, "Ended")]
    [TestCase(0, (byte)1, "Unsent")]
    [TestCase(3, (byte)2, "Unsent")]
    [TestCase(3, null, "Unsent")]
    [TestCase(4, (byte)1, "Unsent")]
    [TestCase(4, null, "Unknown")]
    public async Task An_lpd_job_is_sent_again_only_if_the_server_cannot_have_it(
        int acknowledged,
        byte? then,
        string phase
    ) => Assert.That((await LpdAsync(acknowledged, then)).ToString(), Is.EqualTo(phase));

    [Test]
    public void The_documents_of_neighbouring_lpd_jobs_have_distinct_numbers() =>
        Assert.That(
            Enumerable
                .Range(990, 20)
                .SelectMany(job => Enumerable.Range(0, 3).Select(file => LpdTransport.NumberFor(job, file))),
            Is.Unique.And.All.InRange(0, 999)
        );

    [Test]
    public void No_job_text_adds_a_line_to_an_lpd_control_file() =>
        Gen.Select(Samples.Hostile, Samples.Hostile, Samples.Hostile)
            .Sample(
                (user, title, host) =>
                {
                    var lpd = new LpdTransport(Samples.Member("a").Endpoints[0], 42, host, TimeProvider.System);
                    var document = new OutgoingDocument(user, title, new DocumentStream(Stream.Null));
                    var lines = Encoding.UTF8.GetString(lpd.ControlFile(document)).Split('\n')[..^1];
                    return string.Concat(lines.Select(line => line[0])) == "HPJlUN"
                        && lines.All(line => !line.Any(char.IsControl) && Encoding.UTF8.GetByteCount(line) <= 100);
                },
                seed: Samples.Seed,
                iter: 500,
                threads: 1
            );

    [TestCase(true)]
    [TestCase(false)]
    public async Task An_appsocket_job_is_delivered_by_a_close_or_a_reset_even_from_a_talkative_printer(bool orderly)
    {
        var phase = await DeliverAsync(
            endpoint => new AppSocketTransport(endpoint, TimeProvider.System),
            async printer =>
            {
                await printer.WriteAsync(new byte[8 << 20]);
                Assert.That(await new StreamReader(printer).ReadToEndAsync(), Is.EqualTo("data"));
                if (!orderly)
                {
                    printer.Socket.Close(0);
                }
            }
        );

        Assert.That(phase, Is.EqualTo(Phase.Ended));
    }

    private static Task<Phase> LpdAsync(int acknowledged, byte? then) =>
        DeliverAsync(
            endpoint => new LpdTransport(endpoint, 42, "desk", TimeProvider.System),
            async server =>
            {
                foreach (var (index, step) in LpdSteps.Take(acknowledged + 1).Index())
                {
                    var received = new byte[step.Length];
                    await server.ReadExactlyAsync(received);
                    Assert.That(Encoding.ASCII.GetString(received), Is.EqualTo(step));
                    await server.WriteAsync(
                        index < acknowledged ? new byte[1]
                        : then is { } refusal ? [refusal]
                        : []
                    );
                }
            }
        );

    private static async Task<Phase> DeliverAsync(Func<Endpoint, ITransport> create, Func<NetworkStream, Task> serve)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        using var deadline = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        var endpoint = new Endpoint(
            Protocol.Lpd,
            "printer.local",
            ((IPEndPoint)listener.LocalEndpoint).Port,
            "text",
            ["127.0.0.1"]
        );
        var delivery = new Delivery(0, 4).Address(new DeliveryTarget(Samples.Member("a"), "ann", "Report"));
        var document = new OutgoingDocument("ann", "Report", new DocumentStream(new MemoryStream("data"u8.ToArray())));
        var sending = create(endpoint)
            .SendAsync(document, fact => delivery = delivery.Apply(fact, default), deadline.Token);
        await using (
            var connection = new NetworkStream(await listener.AcceptSocketAsync(deadline.Token), ownsSocket: true)
        )
        {
            await serve(connection);
        }

        var last = await sending;
        return delivery.Apply(last, default).Phase;
    }
}
