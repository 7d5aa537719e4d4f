using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;

/// <summary>Asks the system's name servers in turn: by UDP, and by TCP for a long answer.</summary>
internal sealed class DnsClient(TimeProvider time)
{
    private const int Port = 53;

    /// <summary>For each server, in the first round and in the second.</summary>
    private static readonly TimeSpan[] DatagramTimes = [TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(4)];
    private static readonly TimeSpan StreamTime = TimeSpan.FromSeconds(10);

    /// <summary>It is asked first, so that a dead server delays one question and not each.</summary>
    private volatile IPAddress? lastToAnswer;

    /// <inheritdoc cref="AskDns"/>
    public async Task<DnsReply> AskAsync(Question question, CancellationToken cancel)
    {
        var known = ResolverConfiguration.Read().Servers;
        var servers = known.OrderByDescending(server => server.Equals(lastToAnswer)).ToList();
        string? refusal = null;
        foreach (var patience in DatagramTimes)
        {
            foreach (var server in servers.ToArray())
            {
                if (await AskAsync(new IPEndPoint(server, Port), question, patience, cancel) is not { } reply)
                {
                    continue;
                }

                if (reply.Failure is null)
                {
                    lastToAnswer = server;
                    return reply;
                }

                servers.Remove(server);
                refusal ??= $"the name server {server} {reply.Failure}";
            }
        }

        return DnsReply.Failed(refusal ?? $"no name server answers ({string.Join(", ", known)})");
    }

    /// <summary>Null when the server is silent or out of reach.</summary>
    private async Task<DnsReply?> AskAsync(
        IPEndPoint server,
        Question question,
        TimeSpan patience,
        CancellationToken cancel
    )
    {
        var id = (ushort)RandomNumberGenerator.GetInt32(ushort.MaxValue + 1);
        var reply = await WithinAsync(patience, limit => ByDatagramAsync(server, id, question, limit), cancel);
        if (reply is null || !UnicastMessages.CallsForTcp(reply))
        {
            return reply is null ? null : UnicastMessages.Read(reply, question.Type);
        }

        reply = await WithinAsync(StreamTime, limit => ByStreamAsync(server, id, question, limit), cancel);
        return reply is not null && UnicastMessages.IsReplyTo(reply, id, question)
            ? UnicastMessages.Read(reply, question.Type)
            : DnsReply.Failed("does not answer on TCP port 53, which a long answer needs");
    }

    private async Task<byte[]?> WithinAsync(
        TimeSpan patience,
        Func<CancellationToken, Task<byte[]>> exchange,
        CancellationToken cancel
    )
    {
        using var timeout = new CancellationTokenSource(patience, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancel);
        try
        {
            return await exchange(either.Token);
        }
        catch (Exception error) when (error is SocketException or IOException or OperationCanceledException)
        {
            cancel.ThrowIfCancellationRequested();
            return null;
        }
    }

    /// <summary>A socket of its own gives each question a port that a forger has to guess (RFC 5452).</summary>
    private static async Task<byte[]> ByDatagramAsync(
        IPEndPoint server,
        ushort id,
        Question question,
        CancellationToken cancel
    )
    {
        using var socket = new Socket(server.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        await socket.ConnectAsync(server, cancel);
        await socket.SendAsync(UnicastMessages.Query(id, question, extended: true), cancel);
        var buffer = new byte[UnicastMessages.MaxDatagram];
        while (true)
        {
            var length = await socket.ReceiveAsync(buffer, cancel);
            if (UnicastMessages.IsReplyTo(buffer.AsSpan(0, length), id, question))
            {
                return buffer[..length];
            }
        }
    }

    private static async Task<byte[]> ByStreamAsync(
        IPEndPoint server,
        ushort id,
        Question question,
        CancellationToken cancel
    )
    {
        using var socket = new Socket(server.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(server, cancel);
        await using var stream = new NetworkStream(socket);
        var query = UnicastMessages.Query(id, question, extended: false);
        byte[] framed = [(byte)(query.Length >> 8), (byte)query.Length, .. query];
        await stream.WriteAsync(framed, cancel);

        var length = new byte[2];
        await stream.ReadExactlyAsync(length, cancel);
        var reply = new byte[BinaryPrimitives.ReadUInt16BigEndian(length)];
        await stream.ReadExactlyAsync(reply, cancel);
        return reply;
    }
}
