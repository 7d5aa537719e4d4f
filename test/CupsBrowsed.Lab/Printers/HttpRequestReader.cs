using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace CupsBrowsed.Lab;

/// <summary>Reads HTTP/1.1 requests piece by piece, so that a printer can stop at any point of one.</summary>
internal sealed class HttpRequestReader(Stream stream)
{
    private readonly byte[] buffer = new byte[32 * 1024];
    private Memory<byte> unread;
    private long leftInPiece;
    private bool moreChunks;

    public async Task<(string Method, string Path, Dictionary<string, string> Headers)> ReadHeadAsync()
    {
        if ((await ReadLineAsync()).Split(' ') is not [var method, var path, _])
        {
            throw new IOException("not an HTTP request");
        }

        var headers = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        while ((await ReadLineAsync()).Split(':', 2) is [var name, var value])
        {
            headers[name] = value.Trim();
        }

        moreChunks = headers.ContainsKey("Transfer-Encoding");
        leftInPiece = moreChunks
            ? 0
            : long.Parse(headers.GetValueOrDefault("Content-Length", "0"), CultureInfo.InvariantCulture);
        return (method, path, headers);
    }

    /// <summary>Reads the body up to the end of its IPP message, where the document starts.</summary>
    public async Task<IppMessage> ReadMessageAsync()
    {
        List<byte> message = [];
        await TakeAsync(8);
        while ((await TakeAsync(1))[0] is var tag && tag != (byte)IppGroupTag.End)
        {
            for (var fields = tag >= (byte)IppTag.Unsupported ? 2 : 0; fields > 0; fields--)
            {
                await TakeAsync(BinaryPrimitives.ReadUInt16BigEndian(await TakeAsync(2)));
            }
        }

        // The codec takes an unknown version for nonsense, but a printer has to answer it.
        var request = IppReader.Read([2, .. message[1..]]);
        request.Version = new IppVersion(message[0], message[1]);
        return request;

        async Task<byte[]> TakeAsync(int count)
        {
            var start = message.Count;
            while (start + count - message.Count is > 0 and var missing)
            {
                var piece = await ReadBodyAsync(missing);
                message.AddRange(piece.IsEmpty ? throw new IOException("the IPP message is cut short") : piece.Span);
            }

            return [.. message[start..]];
        }
    }

    /// <summary>The next piece of the body, valid until the next read; empty at its end.</summary>
    public async ValueTask<ReadOnlyMemory<byte>> ReadBodyAsync(int most = int.MaxValue)
    {
        while (leftInPiece == 0 && moreChunks)
        {
            if (await ReadLineAsync() is { Length: > 0 } size && (leftInPiece = Convert.ToInt64(size, 16)) == 0)
            {
                moreChunks = false;
                await ReadLineAsync();
            }
        }

        var piece = leftInPiece == 0 ? default : await ReadAsync((int)Math.Min(most, leftInPiece));
        leftInPiece -= piece.Length;
        return piece;
    }

    public async Task SkipBodyAsync()
    {
        while (!(await ReadBodyAsync()).IsEmpty) { }
    }

    private async Task<string> ReadLineAsync()
    {
        var line = new StringBuilder();
        while ((await ReadAsync(1)).Span[0] is var next && next != '\n')
        {
            line.Append((char)next);
        }

        return line.ToString().TrimEnd('\r');
    }

    private async ValueTask<ReadOnlyMemory<byte>> ReadAsync(int most)
    {
        if (unread.IsEmpty)
        {
            unread = buffer.AsMemory(0, await stream.ReadAtLeastAsync(buffer, 1));
        }

        var piece = unread[..Math.Min(most, unread.Length)];
        unread = unread[piece.Length..];
        return piece;
    }
}
