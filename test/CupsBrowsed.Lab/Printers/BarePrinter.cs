using System.Diagnostics;
using System.Net.Sockets;
using System.Text;

namespace CupsBrowsed.Lab;

/// <summary>A job of a <see cref="BarePrinter"/>, with the numbers of RFC 8011 for its state.</summary>
public sealed class BareJob(int id, string name, string user)
{
    public int Id => id;

    public string Name => name;

    public string User => user;

    public int State { get; set; } = 3;

    public string Reason { get; set; } = "job-incoming";

    public string Format { get; internal set; } = "";
}

/// <summary>
/// A printer that shares no IPP code with the product, for jobs that go wrong. It takes the place of an emulated
/// printer that does not listen, whose description makes the queue.
/// </summary>
public sealed class BarePrinter : IDisposable
{
    private readonly Lock gate = new();
    private readonly EmulatedPrinter place;
    private readonly List<Socket> sockets = [];
    private Stopwatch sinceBoot = Stopwatch.StartNew();
    private int upTimeAtBoot = 5000;
    private int nextId = 1;

    public BarePrinter(EmulatedPrinter place)
    {
        this.place = place;
        place.Host.Lab.Own(this);
        SwitchOn();
    }

    public bool HasCreateJob { get; set; } = true;

    public bool ListsJobs { get; set; } = true;

    public bool KeepsHistory { get; set; } = true;

    public bool UpTimeIsTimeOfDay { get; set; }

    public bool IsJammed { get; set; }

    /// <summary>Reads this fast, and is idle until it has all. Null for no limit.</summary>
    public int? BytesPerSecond { get; set; }

    /// <summary>What it does with a job whose document has come. By default it prints at once.</summary>
    public Action<BareJob>? OnDocument { get; set; }

    /// <summary>A reply from it replaces the printer's handling.</summary>
    public Func<BareRequest, BareReply?>? Before { get; set; }

    /// <summary>A reply from it replaces the printer's own, after the handling. It may block.</summary>
    public Func<BareRequest, BareReply?>? After { get; set; }

    public ImmutableList<BareJob> Jobs { get; private set; } = [];

    /// <summary>The jobs that came out whole.</summary>
    public ImmutableList<BareJob> Printed { get; private set; } = [];

    /// <summary>The requests with a document that it has begun to read.</summary>
    public int Uploads { get; private set; }

    public BareJob WaitForJob(int number = 1) =>
        Eventually.Get(() => Jobs.Where(job => job.Format != "").ElementAtOrDefault(number - 1), what: $"job {number}");

    public BareJob Add(string name, string user)
    {
        lock (gate)
        {
            Jobs = Jobs.Add(new BareJob(nextId++, name, user));
            return Jobs[^1];
        }
    }

    public void Finish(BareJob job)
    {
        lock (gate)
        {
            (job.State, job.Reason, Printed) = (9, "job-completed-successfully", Printed.Add(job));
            Jobs = KeepsHistory ? Jobs : Jobs.Remove(job);
        }
    }

    /// <summary>It forgets its jobs, and will count from 1 again.</summary>
    public void SwitchOff()
    {
        lock (gate)
        {
            sockets.ForEach(socket => socket.Close(0));
            sockets.Clear();
            (Jobs, nextId, IsJammed, upTimeAtBoot, sinceBoot) = ([], 1, false, 1, Stopwatch.StartNew());
        }
    }

    public void SwitchOn()
    {
        var listener = Keep(place.Host.Listen(place.Port, place.Address));
        _ = Task.Run(async () =>
        {
            while (true)
            {
                var connection = Keep(await listener.AcceptAsync());
                _ = Task.Run(() => ServeAsync(connection));
            }
        });
    }

    public void Dispose() => SwitchOff();

    private Socket Keep(Socket socket)
    {
        lock (gate)
        {
            sockets.Add(socket);
            return socket;
        }
    }

    private async Task ServeAsync(Socket connection)
    {
        await using var stream = new NetworkStream(connection, ownsSocket: true);
        var reader = new HttpRequestReader(stream);
        while (true)
        {
            await reader.ReadHeadAsync();
            var request = BareRequest.Read(await ReadBodyAsync(reader));
            var reply = await Task.Factory.StartNew(
                () => Before?.Invoke(request) ?? (Answer(request) is var own ? After?.Invoke(request) ?? own : null),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            if (reply == BareReply.HangUp)
            {
                return;
            }

            var body = reply!.Encode(request);
            var head = $"HTTP/1.1 200 OK\r\nContent-Type: application/ipp\r\nContent-Length: {body.Length}\r\n\r\n";
            await stream.WriteAsync((byte[])[.. Encoding.ASCII.GetBytes(head), .. body]);
        }
    }

    private async Task<byte[]> ReadBodyAsync(HttpRequestReader reader)
    {
        using var body = new MemoryStream();
        while (await reader.ReadBodyAsync(10_000) is { IsEmpty: false } piece)
        {
            Uploads += body.Length == 0 && piece.Span is [_, _, 0, 2 or 6, ..] ? 1 : 0;
            body.Write(piece.Span);
            await Task.Delay(1000 * piece.Length / BytesPerSecond ?? 0);
        }

        return body.ToArray();
    }

    private BareReply Answer(BareRequest request)
    {
        lock (gate)
        {
            var named = Jobs.Find(job => job.Id == request.Number("job-id"));
            var ended = request.Text("which-jobs") == "completed";
            return request.Operation switch
            {
                0x0B => Describe(),
                4 => new BareReply(0),
                5 when !HasCreateJob => new BareReply(0x0501),
                9 or 0x0A when !ListsJobs => new BareReply(0x0501),
                2 or 5 => Fill(Add(request.Text("job-name"), request.Text("requesting-user-name")), request),
                0x0A => About([.. Jobs.Where(job => job.State >= 7 == ended)]),
                _ when named is null => new BareReply(0x0406),
                9 => About(named),
                _ when named.State >= 7 => new BareReply(0x0404),
                6 => Fill(named, request),
                8 => Cancel(named),
                _ => new BareReply(0x0501),
            };
        }
    }

    private static BareReply Cancel(BareJob job)
    {
        (job.State, job.Reason) = (7, "job-canceled-by-user");
        return new BareReply(0);
    }

    private BareReply Fill(BareJob job, BareRequest request)
    {
        if (!request.HasDocument)
        {
            return About(job);
        }

        (job.State, job.Reason, job.Format) = (5, "job-printing", request.Text("document-format"));
        var reply = About(job);
        (OnDocument ?? Finish)(job);
        return reply;
    }

    private static BareReply About(params BareJob[] jobs) =>
        jobs.Aggregate(new BareReply(0), (reply, job) =>
            reply
                .Group(2)
                .Numbers(0x21, "job-id", job.Id)
                .Numbers(0x23, "job-state", job.State)
                .Text(0x44, "job-state-reasons", job.Reason)
                .Text(0x42, "job-name", job.Name)
                .Text(0x42, "job-originating-user-name", job.User)
        );

    private BareReply Describe()
    {
        var upTime = UpTimeIsTimeOfDay
            ? DateTimeOffset.UtcNow.ToUnixTimeSeconds()
            : upTimeAtBoot + (sinceBoot.ElapsedMilliseconds / 1000);
        int[] operations =
        [
            2,
            4,
            8,
            0x0B,
            .. HasCreateJob ? new[] { 5, 6 } : [],
            .. ListsJobs ? new[] { 9, 0x0A } : [],
        ];
        var state = Jobs.Exists(job => job.State == 5) ? 4 : 3;
        return new BareReply(0)
            .Group(4)
            .Numbers(0x23, "printer-state", IsJammed ? 5 : state)
            .Text(0x44, "printer-state-reasons", IsJammed ? "media-jam-error" : "none")
            .Numbers(0x21, "printer-up-time", (int)upTime)
            .Numbers(0x23, "operations-supported", operations);
    }
}
