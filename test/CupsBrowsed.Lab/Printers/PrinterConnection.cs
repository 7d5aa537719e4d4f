using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Text;

namespace CupsBrowsed.Lab;

/// <summary>One connection to an emulated printer: TLS, HTTP, authentication and faults.</summary>
internal sealed class PrinterConnection(Socket socket, Stream stream, EmulatedPrinter printer)
{
    private const byte TlsHandshake = 0x16;

    private readonly HttpRequestReader reader = new(stream);

    public static async Task ServeAsync(Socket socket, EmulatedPrinter printer)
    {
        var first = new byte[4096];
        var count = await socket.ReceiveAsync(first, SocketFlags.Peek);
        if (printer.RejectsTls13 && first[0] == TlsHandshake && OffersTls13(first.AsSpan(0, count)))
        {
            socket.Close(0);
            return;
        }

        await using Stream stream =
            first[0] == TlsHandshake ? new SslStream(new NetworkStream(socket)) : new NetworkStream(socket);
        if (stream is SslStream tls)
        {
            await tls.AuthenticateAsServerAsync(
                (_, _, _, _) =>
                    ValueTask.FromResult(
                        new SslServerAuthenticationOptions
                        {
                            ServerCertificateContext = SslStreamCertificateContext.Create(
                                printer.Certificate,
                                printer.Intermediates,
                                offline: true
                            ),
                        }
                    ),
                null
            );
        }

        var connection = new PrinterConnection(socket, stream, printer);
        while (await connection.ServeRequestAsync()) { }
    }

    /// <summary>Looks for a supported_versions extension that starts with 1.3. The runtime does not show it.</summary>
    private static bool OffersTls13(ReadOnlySpan<byte> hello)
    {
        for (; !hello.IsEmpty; hello = hello[1..])
        {
            if (hello is [0x00, 0x2B, 0x00, _, _, 0x03, 0x04, ..])
            {
                return true;
            }
        }

        return false;
    }

    private static byte[] Response(string status, byte[] body, string header = "Content-Type: application/ipp") =>
        [
            .. Encoding.ASCII.GetBytes($"HTTP/1.1 {status}\r\n{header}\r\nContent-Length: {body.Length}\r\n\r\n"),
            .. body,
        ];

    /// <summary>False when the connection is to close.</summary>
    private async Task<bool> ServeRequestAsync()
    {
        var (method, path, headers) = await reader.ReadHeadAsync();
        if (method != "POST")
        {
            var isServed = printer.Files.TryGetValue(path, out var file);
            return await RespondAsync(
                Response(isServed ? "200 OK" : "404 Not Found", file ?? [], "Content-Type: text/plain")
            );
        }

        if (headers.ContainsKey("Expect"))
        {
            await stream.WriteAsync("HTTP/1.1 100 Continue\r\n\r\n"u8.ToArray());
        }

        var request = new ReceivedRequest(
            await reader.ReadMessageAsync(),
            path,
            headers,
            PrinterListener.Unmapped(socket.RemoteEndPoint),
            PrinterListener.Unmapped(socket.LocalEndPoint).Address,
            (stream as SslStream)?.SslProtocol ?? SslProtocols.None
        );
        printer.Record(request);
        return await AnswerAsync(request, FaultOf(request));
    }

    private async Task<bool> AnswerAsync(ReceivedRequest request, Fault fault)
    {
        if (fault == Fault.NeverAnswer)
        {
            return await StaySilentAsync();
        }

        if (await RunScriptAsync(printer.InterceptHttp, request) is { } raw)
        {
            await RespondAsync(raw);
            return false;
        }

        if (ChallengeFor(request) is { } challenge)
        {
            return await RespondAsync(Response("401 Unauthorized", [], $"WWW-Authenticate: {challenge}"));
        }

        var reply =
            fault == Fault.Nonsense ? "<html>This is no printer.</html>"u8.ToArray()
            : await RunScriptAsync(printer.Intercept, request) is { } scripted ? IppWriter.Write(scripted)
            : await new PrinterOperations(printer, request).ReplyAsync(job => ReceiveAsync(job, request, fault));
        switch (fault)
        {
            case Fault.StallMidReply:
                await RespondAsync(Response("200 OK", reply)[..^(reply.Length / 2)]);
                return await StaySilentAsync();
            case Fault.DieBeforeConfirming when request.CarriesDocument:
                socket.Close(0);
                return false;
            default:
                return await RespondAsync(Response("200 OK", reply));
        }
    }

    private async Task ReceiveAsync(ReceivedJob job, ReceivedRequest request, Fault fault)
    {
        while (fault == Fault.StopReading && socket.Connected && FaultOf(request) == Fault.StopReading)
        {
            await Task.Delay(50);
        }

        using var data = new MemoryStream();
        while (
            await reader.ReadBodyAsync(fault == Fault.DieWhileReceiving ? 64 : int.MaxValue) is { IsEmpty: false } piece
        )
        {
            job.FirstDataAt ??= DateTime.UtcNow;
            await Task.Delay(printer.PauseEachMegabyte * (((job.Length + piece.Length) >> 20) - (job.Length >> 20)));
            job.Length += piece.Length;
            if (fault == Fault.DieWhileReceiving)
            {
                socket.Close(0);
                throw new IOException("the printer died");
            }

            data.Write(printer.DiscardDocuments ? [] : piece.Span);
        }

        job.Data = data.ToArray();
    }

    /// <summary>A test's script may block, so it gets a thread of its own.</summary>
    private static Task<T?> RunScriptAsync<T>(Func<ReceivedRequest, T?>? script, ReceivedRequest request)
        where T : class =>
        script is null
            ? Task.FromResult<T?>(null)
            : Task.Factory.StartNew(
                () => script(request),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );

    private Fault FaultOf(ReceivedRequest request) => printer.FaultFor?.Invoke(request) ?? printer.Fault;

    private string? ChallengeFor(ReceivedRequest request) =>
        printer switch
        {
            _ when request.Operation == IppOperation.GetPrinterAttributes => null,
            { RequiresKerberos: true } => "Negotiate",
            { Credentials: { } secret }
                when request.Headers.GetValueOrDefault("Authorization")
                    != $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(secret))}" => "Basic realm=\"printer\"",
            _ => null,
        };

    private async Task<bool> RespondAsync(byte[] response)
    {
        await reader.SkipBodyAsync();
        await stream.WriteAsync(response);
        return true;
    }

    private async Task<bool> StaySilentAsync()
    {
        await stream.CopyToAsync(Stream.Null);
        return false;
    }
}
