using System.Net;
using System.Net.Sockets;
using System.Text;
using CsCheck;
using CupsBrowsed.Backend;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Backend;

public class StreamDeliveryTests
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

    [Test]
    public async Task An_lpd_job_is_confirmed_by_the_last_acknowledgement() =>
        Assert.That(await LpdAsync(acknowledged: 5, then: null), Is.EqualTo(new Attempt.Accepted(null)));

    [TestCase(0, (byte)1, "None")]
    [TestCase(3, (byte)2, "None")]
    [TestCase(4, (byte)1, "Partial")]
    [TestCase(4, null, "Whole")]
    public async Task An_lpd_job_that_lacks_an_acknowledgement_has_failed(
        int acknowledged,
        byte? then,
        string exposure
    ) => Assert.That(((Attempt.Failed)await LpdAsync(acknowledged, then)).Exposure.ToString(), Is.EqualTo(exposure));

    [Test]
    public void No_job_text_adds_a_line_to_an_lpd_control_file() =>
        Gen.Select(Samples.Hostile, Samples.Hostile, Samples.Hostile)
            .Sample(
                (user, title, host) =>
                {
                    var delivery = new LpdDelivery(
                        Samples.Member("a").Endpoints[0],
                        new Parcel(Samples.Job(user, title), Stream.Null),
                        host
                    );
                    var lines = Encoding.UTF8.GetString(delivery.ControlFile()).Split('\n')[..^1];
                    return string.Concat(lines.Select(line => line[0])) == "HPJlUN"
                        && lines.All(line => !line.Any(char.IsControl) && Encoding.UTF8.GetByteCount(line) <= 100);
                },
                seed: Samples.Seed,
                iter: 500,
                threads: 1
            );

    [TestCase(true)]
    [TestCase(false)]
    public async Task An_appsocket_job_is_confirmed_by_an_orderly_close_even_from_a_talkative_printer(bool orderly)
    {
        var attempt = await DeliverAsync(
            (endpoint, parcel) => new AppSocketDelivery(endpoint, parcel, TimeProvider.System),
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

        Assert.That(
            attempt,
            orderly ? Is.EqualTo(new Attempt.Accepted(null)) : Has.Property("Exposure").EqualTo(Exposure.Whole)
        );
    }

    private static Task<Attempt> LpdAsync(int acknowledged, byte? then) =>
        DeliverAsync(
            (endpoint, parcel) => new LpdDelivery(endpoint, parcel, "desk"),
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

    private static async Task<Attempt> DeliverAsync(
        Func<Endpoint, Parcel, StreamDelivery> create,
        Func<NetworkStream, Task> serve
    )
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        using var deadline = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        var clock = TimeProvider.System;
        var endpoint = new Endpoint(
            Protocol.Lpd,
            "printer.local",
            ((IPEndPoint)listener.LocalEndpoint).Port,
            "text",
            ["127.0.0.1"]
        );
        using var watch = new MemberWatch(
            Samples.Member("a") with
            {
                Endpoints = [endpoint],
            },
            new Prober("pool", "ann", null, clock),
            clock
        );
        var supervisor = new Supervisor(watch, 0, () => false, new StatusChannel(Stream.Null), clock);

        var delivery = create(endpoint, new Parcel(Samples.Job(), new MemoryStream("data"u8.ToArray())))
            .DeliverAsync(supervisor, clock, deadline.Token);
        await using (
            var connection = new NetworkStream(await listener.AcceptSocketAsync(deadline.Token), ownsSocket: true)
        )
        {
            await serve(connection);
        }

        return await delivery;
    }
}
